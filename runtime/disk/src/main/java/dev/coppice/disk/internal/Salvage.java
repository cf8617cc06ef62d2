package dev.coppice.disk.internal;

import dev.coppice.disk.internal.folder.FolderLock;
import dev.coppice.disk.internal.folder.FormatFile;
import dev.coppice.disk.internal.folder.Ownership;
import dev.coppice.disk.internal.format1.FormatOneSalvage;
import dev.coppice.disk.internal.format1.Migration;
import dev.coppice.disk.internal.io.Closeables;
import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.disk.internal.io.SystemFolder;
import dev.coppice.disk.internal.log.Recovery;
import dev.coppice.disk.internal.memtable.Footprint;
import dev.coppice.disk.internal.memtable.Memtable;
import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.disk.internal.run.Manifest;
import dev.coppice.disk.internal.run.Run;
import dev.coppice.disk.internal.run.Runs;
import dev.coppice.disk.internal.run.Slice;
import dev.coppice.disk.internal.run.TableFiles;
import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.IndexCache;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.Reading;
import dev.coppice.disk.internal.table.SearchKey;
import dev.coppice.disk.internal.table.Table;
import dev.coppice.disk.internal.table.TableDamage;
import dev.coppice.disk.internal.table.TableId;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.support.IoErrors;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads all that is sound in a closed store, even one that will not open, and says what is lost. It changes nothing.
 *
 * <p>A node is sound only if no damaged part can hide a newer version of it, or its removal. The exceptions are reported:
 * lost commits of the log could have changed any node, and without a manifest removed nodes may come back.
 */
public final class Salvage {
    private static final long REPORT_BYTES = 1 << 20;

    private final Folder folder;
    private final Consumer<String> lost;
    private final IndexCache cache = new IndexCache(DiskLimits.standard().indexBytes());
    private final List<Table> tables = new ArrayList<>();

    /** The ranges of the damaged parts that the scan has not left behind yet. */
    private final List<KeyRange> doubtful = new ArrayList<>();

    private Salvage(Folder folder, Consumer<String> lost) {
        this.folder = folder;
        this.lost = lost;
    }

    /**
     * Hands on the sound nodes in {@link Storage#ORDER}, and returns their number. A node's parent may be among the lost.
     *
     * @param lost is given a sentence for each range or series of commits that is lost
     * @param progress is told of the bytes that have been read, of a total that is not known
     * @throws StorageException if the folder is in use, or holds no store
     */
    public static long scan(Path path, Consumer<StoredNode> sound, Consumer<String> lost, Progress progress) {
        try (FolderLock lock = FolderLock.forReading(path)) {
            Folder folder = new SystemFolder(path);
            Ownership.checkVacant(folder, path);
            return scan(folder, sound, lost, progress);
        } catch (IOException failure) {
            throw new StorageException("cannot salvage " + path + ": " + IoErrors.describe(failure), failure);
        }
    }

    static long scan(Folder folder, Consumer<StoredNode> sound, Consumer<String> lost, Progress progress)
            throws IOException {
        if (Migration.isNeeded(folder, FormatFile.readLeniently(folder)) && !Ownership.wasEverClaimed(folder)) {
            return FormatOneSalvage.scan(folder, sound, lost, progress);
        }
        if (!Catalog.hasTraceIn(folder)) {
            throw new IOException("it holds no store; the launcher keeps its own in the folder 'store' of its data");
        }
        Salvage salvage = new Salvage(folder, lost);
        try (Closeable files = () -> Closeables.closeAll(salvage.tables)) {
            return salvage.scan(sound, progress);
        }
    }

    private long scan(Consumer<StoredNode> sound, Progress progress) throws IOException {
        Manifest manifest = readManifest();
        Runs runs = manifest == null ? everyTable() : manifest.toRuns(this::openLeniently);
        Memtable logged = new Memtable(Long.MAX_VALUE);
        Recovery.salvage(
                folder,
                manifest == null ? null : manifest.checkpoint(),
                (commit, end) -> logged.apply(List.of(commit), Footprint.of(List.of(commit)), end),
                loss -> lost.accept(loss + "; any node may lack the changes that are lost with it"));

        PathKeys.Decoder paths = new PathKeys.Decoder();
        long count = 0;
        long bytes = 0;
        long reported = 0;
        try (Cursor cursor =
                runs.cursor(KeyRange.ALL, new Reading(false, null, this::note), List.of(logged.cursor()))) {
            for (Entry entry = cursor.next(); entry != null; entry = cursor.next()) {
                byte[] key = entry.copyOfKey();
                Fqn path = paths.decode(key);
                boolean mayBeOutdated = manifest != null
                        && logged.find(path, new SearchKey(key)) == null
                        && isHiddenByDamage(key, runs);
                byte[] attributes = entry.isTombstone() || mayBeOutdated ? null : attributesOf(entry);
                if (attributes != null) {
                    sound.accept(new StoredNode(path, entry.version(), attributes));
                    count++;
                }
                bytes += key.length + entry.valueLength();
                if (bytes - reported >= REPORT_BYTES) {
                    progress.report(bytes, Progress.UNKNOWN);
                    reported = bytes;
                }
            }
        }
        progress.report(bytes, bytes);
        return count;
    }

    private @Nullable Manifest readManifest() {
        try {
            return Manifest.read(folder);
        } catch (IOException failure) {
            lost.accept(IoErrors.describe(failure)
                    + "; all tables are read in its stead, so nodes that were removed may be back");
            return null;
        }
    }

    /** Each as a run of its own, in no order. A scan goes by the versions of the entries. */
    private Runs everyTable() throws IOException {
        List<Run> runs = new ArrayList<>();
        for (long number : TableFiles.numbersIn(folder)) {
            try {
                TableId id = TableId.fromFooter(folder, number);
                runs.add(new Run(number, List.of(new Slice(openLeniently(id), KeyRange.ALL, id.size()))));
            } catch (IOException failure) {
                lost.accept(IoErrors.describe(failure) + "; whatever that table held is lost");
            }
        }
        return new Runs(runs);
    }

    private Table openLeniently(TableId id) {
        Table table = new Table(id, new LenientFile(folder, id.fileName()), folder.locate(id.fileName()), cache);
        tables.add(table);
        return table;
    }

    private void note(TableDamage damage) {
        lost.accept(damage.toSentence());
        doubtful.add(damage.lost());
    }

    /** A read of the key meets the damage only if no newer run has the key, and the damaged one's filter may. */
    private boolean isHiddenByDamage(byte[] key, Runs runs) throws IOException {
        doubtful.removeIf(range -> Arrays.compareUnsigned(range.to(), key) <= 0);
        try {
            if (doubtful.stream().anyMatch(range -> range.contains(key))) {
                runs.find(new SearchKey(key));
            }
            return false;
        } catch (TableDamage reportedWithItsRange) {
            return true;
        }
    }

    private byte @Nullable [] attributesOf(Entry entry) throws IOException {
        try {
            return entry.attributes();
        } catch (TableDamage damage) {
            lost.accept(damage.toSentence());
            return null;
        }
    }

    /** Takes any failure to open or read a file for damage, so that a bad sector costs only its block. */
    private static final class LenientFile implements ReadableFile {
        private final Folder folder;
        private final String name;
        private @Nullable ReadableFile file;

        LenientFile(Folder folder, String name) {
            this.folder = folder;
            this.name = name;
        }

        @Override
        public long size() throws IOException {
            return folder.size(name);
        }

        @Override
        public void read(long position, byte[] into, int offset, int length) throws DamageException {
            try {
                if (file == null) {
                    file = folder.read(name);
                }
                file.read(position, into, offset, length);
            } catch (IOException failure) {
                throw new DamageException(folder.locate(name), position, IoErrors.describe(failure));
            }
        }

        @Override
        public void close() throws IOException {
            if (file != null) {
                file.close();
            }
        }
    }
}
