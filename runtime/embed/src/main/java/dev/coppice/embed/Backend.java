package dev.coppice.embed;

import dev.coppice.storage.StorageProvider;
import java.nio.file.Path;

/**
 * Where a store's data is.
 *
 * @param release frees what the provider holds, once the store is closed
 */
record Backend(StorageProvider provider, Path folder, Runnable release) {
    /** Stands for the folder of a storage that has no files. */
    static final Path NO_FOLDER = Path.of("");

    Backend(StorageProvider provider, Path folder) {
        this(provider, folder, () -> {});
    }
}
