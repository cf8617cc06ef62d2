package dev.coppice.store.internal;

import dev.coppice.cycle.CycleManager;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.Compression;
import dev.coppice.storage.StorageContext;
import java.nio.file.Path;

/** The {@link StorageContext} of one store. */
public record Opening(
        String name,
        Path folder,
        CycleManager cycles,
        PrefetchService prefetch,
        boolean readOnly,
        Compression compression)
        implements StorageContext {
    public Opening(String name, Path folder, Mechanisms mechanisms, StoreSettings settings) {
        this(name, folder, mechanisms.cycles(), mechanisms.prefetch(), settings.readOnly(), settings.compression());
    }
}
