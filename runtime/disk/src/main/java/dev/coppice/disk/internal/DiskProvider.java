package dev.coppice.disk.internal;

import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.StorageException;
import dev.coppice.support.IoErrors;
import java.io.IOException;
import java.nio.file.Path;
import org.osgi.annotation.bundle.Capability;
import org.osgi.service.component.annotations.Component;

/** Offers {@code store.storage=disk}. */
@Component
@Capability(
        namespace = "osgi.service",
        attribute = {"objectClass:List<String>=\"dev.coppice.storage.StorageProvider\"", "storage=disk"},
        effective = "active")
public final class DiskProvider implements StorageProvider {
    @Override
    public String name() {
        return "disk";
    }

    @Override
    public Storage open(Path folder) {
        return open(folder, DiskLimits.standard(), new SystemFolder(folder));
    }

    static DiskStorage open(Path path, DiskLimits limits, LogFolder logFolder) {
        try {
            StoreFolder folder = new StoreFolder(path);
            NodeTable table = null;
            try {
                boolean isNew = folder.isNew();
                table = new SqliteTable(folder.database(), isNew);
                if (isNew) {
                    folder.markCreated();
                }
                return new DiskStorage(logFolder, table, limits, folder);
            } catch (IOException | RuntimeException | Error failure) {
                try (folder;
                        NodeTable opened = table) {
                    throw failure;
                }
            }
        } catch (IOException failure) {
            throw new StorageException("cannot use " + path + ": " + IoErrors.describe(failure), failure);
        }
    }
}
