package dev.coppice.store.internal.component;

import java.nio.file.Path;

/** Where a store keeps its data: the name of a storage's provider, and the folder that it is given. */
record Place(String storage, Path folder) {
    @Override
    public String toString() {
        return storage.equals(StoreConfiguration.DISK) ? folder.toString() : "the storage '" + storage + "'";
    }
}
