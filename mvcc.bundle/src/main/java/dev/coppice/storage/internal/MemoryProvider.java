package dev.coppice.storage.internal;

import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageProvider;
import java.nio.file.Path;
import org.osgi.service.component.annotations.Component;

/** Offers {@code store.storage=memory}. */
@Component
public final class MemoryProvider implements StorageProvider {
    @Override
    public String name() {
        return "memory";
    }

    @Override
    public Storage open(Path folder) {
        return new MemoryStorage();
    }
}
