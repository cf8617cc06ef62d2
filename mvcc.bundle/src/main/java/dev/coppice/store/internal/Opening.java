package dev.coppice.store.internal;

import dev.coppice.cycle.CycleManager;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.Compression;
import dev.coppice.storage.StorageContext;
import java.nio.file.Path;
import java.util.Map;

/** The {@link StorageContext} of one store. */
public record Opening(
        String name,
        Path folder,
        CycleManager cycles,
        PrefetchService prefetch,
        boolean readOnly,
        Compression compression,
        Map<String, String> settings)
        implements StorageContext {
    public Opening(
            String name,
            Path folder,
            Mechanisms mechanisms,
            StoreSettings settings,
            Map<String, String> storageSettings) {
        this(
                name,
                folder,
                mechanisms.cycles(),
                mechanisms.prefetch(),
                settings.readOnly(),
                settings.compression(),
                Map.copyOf(storageSettings));
    }

    /** Leaves out the settings, which may hold a password. */
    @Override
    public String toString() {
        return "the store '" + name + "' in " + folder;
    }
}
