package dev.coppice.storage;

import dev.coppice.store.Progress;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.osgi.annotation.versioning.ConsumerType;

/** A kind of storage. Register it as a service, and select it with the setting {@code store.storage}. */
@ConsumerType
public interface StorageProvider {
    /** The value of {@code store.storage} that selects this kind. It never changes. */
    String name();

    /**
     * Opens the storage, and creates it if there is none.
     *
     * @param folder the place for its files, if it has any; may not exist yet
     * @throws dev.coppice.store.StorageException if it cannot; nothing is left open then
     */
    Storage open(Path folder);

    /**
     * Opens the storage for a store. This is the method that stores call; by default it calls {@link #open(Path)}.
     *
     * @throws dev.coppice.store.StorageException if it cannot; nothing is left open then
     */
    default Storage open(StorageContext context) {
        return open(context.folder());
    }

    /**
     * Says whether a failure to open may pass by itself, as when a server is down. In a container, the store then keeps trying. The
     * default says no.
     */
    default boolean mayOpenLater(RuntimeException failure) {
        return false;
    }

    /**
     * Reads a closed storage, even one that will not open, and writes all that is sound as a backup. It changes nothing in
     * the folder. The entries of indexes are left out, and are built again after the restore.
     *
     * @param file is replaced only by a complete backup, and must lie outside the folder
     * @param lost is given a sentence for each range of paths or series of commits that is lost
     * @param progress is told of the bytes that have been read
     * @return the number of nodes written
     * @throws dev.coppice.store.StorageException if the folder is in use or holds no store, or the file cannot be written
     * @throws UnsupportedOperationException by default, for the kinds of storage that keep no files
     */
    default long salvage(Path folder, Path file, Consumer<String> lost, Progress progress) {
        throw new UnsupportedOperationException("the storage '" + name() + "' cannot be salvaged");
    }
}
