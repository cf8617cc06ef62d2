package dev.coppice.storage;

import java.nio.file.Path;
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
}
