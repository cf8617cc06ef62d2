package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.folder.FormatFile;
import dev.coppice.disk.internal.folder.Ownership;
import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.DiskFullException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.run.BulkLoad;
import dev.coppice.storage.Compression;
import dev.coppice.store.StorageException;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;

/**
 * Turns a folder of format 1 into one of the current format. The caller holds the folder's lock.
 *
 * <p>Invariant: the folder is a whole store of the format that its format file names, whenever the work is cut off. The
 * new files have other names than the old, and are durable and read back before that file is replaced. The old ones are
 * only read until the replacement is durable. The next attempt deletes what an unfinished one left.
 */
public final class Migration {
    /** The launcher shows this logger's lines, since no command is running that could. */
    private static final System.Logger PROGRESS = System.getLogger("dev.coppice.progress");

    /** For the manifest, the format file and the last table's index, and so that the disk is not left with nothing. */
    private static final long SPARE_BYTES = 1 << 20;

    private static final long LEAST_BYTES_BETWEEN_REPORTS = 16 << 20;
    private static final int MOST_REPORTS = 20;

    /** Format 1 wrote this much to a new database before it named the format. */
    private static final long CREATED_DATABASE_BYTES = 3 * 8192;

    private final Folder folder;
    private final Compression compression;
    private final DamageListener onDamage;

    private Migration(Folder folder, Compression compression, DamageListener onDamage) {
        this.folder = folder;
        this.compression = compression;
        this.onDamage = onDamage;
    }

    /** Says whether a folder with that number in its format file holds a store of format 1. */
    public static boolean isNeeded(Folder folder, int format) throws IOException {
        return format == 1 || (format == FormatFile.NONE && folder.exists(FormatOneReader.DATABASE));
    }

    /**
     * Writes the new files, and then the format file.
     *
     * @throws DiskFullException if there is no room; the folder is as it was
     * @throws DamageException if an old file is damaged; likewise
     */
    public static void migrate(Folder folder, Compression compression) throws IOException {
        if (Ownership.wasEverClaimed(folder)) {
            throw new StorageException(folder.locate("") + " holds a store of format " + FormatFile.CURRENT
                    + " and files of format 1; if you copied those in, give them an empty folder instead");
        }
        if (!folder.exists(FormatOneReader.DATABASE)) {
            throw new DamageException(folder.locate(FormatOneReader.DATABASE) + " is missing");
        }
        new Migration(folder, compression, isHalfCreated(folder) ? missingTable -> {} : Migration::refuse).run();
    }

    /** Deletes the files of format 1 from a folder that has been migrated. */
    public static void removeLeftovers(Folder folder) throws IOException {
        List<String> old =
                folder.list().stream().filter(FormatOneReader::ownsFile).toList();
        if (!old.isEmpty()) {
            // The process that replaced the format file may have been killed before that was durable.
            folder.sync();
        }
        for (String name : old) {
            folder.delete(name);
        }
    }

    private void run() throws IOException {
        long nodes;
        try (FormatOneReader old = new FormatOneReader(folder, onDamage);
                BulkLoad load = new BulkLoad(folder, compression)) {
            report("upgrading " + folder.locate("") + " to format " + FormatFile.CURRENT
                    + ", which earlier versions cannot open");
            requireRoom(old.sizeInBytes());
            nodes = copy(old, load, "copied");
            report("verifying " + nodes + " nodes");
            load.finish(old.lastCommit());
        }
        try {
            FormatFile.write(folder);
        } catch (IOException failure) {
            try (Closeable undo = this::deleteUnlessSwitched) {
                throw failure;
            }
        }
        report("upgraded " + nodes + " nodes");
    }

    /** Only compressing the nodes tells how much room they need, so a close case is first tried with no writing. */
    private void requireRoom(long oldBytes) throws IOException {
        if (folder.usableBytes() >= 2 * oldBytes + SPARE_BYTES) {
            return;
        }
        DryRunFolder trial = new DryRunFolder(folder);
        try (FormatOneReader old = new FormatOneReader(folder, onDamage);
                BulkLoad load = new BulkLoad(trial, compression)) {
            copy(old, load, "measured");
        }
        long needed = trial.writtenBytes() + SPARE_BYTES;
        if (folder.usableBytes() < needed) {
            throw new DiskFullException("the upgrade to format " + FormatFile.CURRENT + " needs " + ((needed >> 10) + 1)
                    + " KB, and " + (folder.usableBytes() >> 10) + " KB are free; the store is unchanged");
        }
    }

    private void deleteUnlessSwitched() throws IOException {
        if (FormatFile.read(folder) != FormatFile.CURRENT) {
            FormatFile.deleteDraft(folder);
            new BulkLoad(folder, compression).close();
        }
    }

    private static long copy(FormatOneReader old, BulkLoad load, String verb) throws IOException {
        long total = old.sizeInBytes();
        return old.forEach(
                row -> load.add(row.key(), row.version(), row.attributes()),
                Math.max(LEAST_BYTES_BETWEEN_REPORTS, total / MOST_REPORTS),
                (done, all) -> report(verb + " " + 100 * done / all + "%"));
    }

    /** Says whether a crash came while format 1 created the store. Its tables may be missing, and it has no commit. */
    private static boolean isHalfCreated(Folder folder) throws IOException {
        return FormatFile.read(folder) == FormatFile.NONE
                && folder.size(FormatOneReader.DATABASE) < CREATED_DATABASE_BYTES
                && folder.list().stream().noneMatch(name -> name.endsWith(".log") || name.endsWith(".spare"));
    }

    private static void refuse(String damage) throws DamageException {
        throw new DamageException(damage + ", so the store is left at format 1");
    }

    private static void report(String news) {
        PROGRESS.log(Level.INFO, news);
    }
}
