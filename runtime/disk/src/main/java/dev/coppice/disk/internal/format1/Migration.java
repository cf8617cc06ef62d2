package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.folder.FormatFile;
import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.run.BulkLoad;
import dev.coppice.storage.Compression;
import dev.coppice.store.StorageException;
import java.io.IOException;
import java.util.List;

/** Turns a folder of format 1 into one of the current format. */
public final class Migration {
    public static final String OLD_DATABASE = FormatOneReader.DATABASE;

    private static final long SORTING_BYTES = 8 << 20;

    private Migration() {}

    /** The old files are only read. Until the format file is replaced, the folder is still a store of format 1. */
    public static void migrate(Folder folder, Compression compression) throws IOException {
        if (!folder.exists(OLD_DATABASE)) {
            throw new DamageException(folder.locate(OLD_DATABASE) + " is missing");
        }
        try (FormatOneReader old = new FormatOneReader(folder, SORTING_BYTES, damage -> {
                    throw new StorageException(damage + "; restore the folder from a backup");
                });
                BulkLoad load = new BulkLoad(folder, compression)) {
            old.forEach(row -> load.add(row.key(), row.version(), row.attributes()));
            load.finish(old.lastCommit());
        }
        FormatFile.write(folder);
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
}
