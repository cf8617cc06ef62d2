package dev.coppice.storage;

import dev.coppice.cycle.CycleManager;
import dev.coppice.prefetch.PrefetchService;
import java.nio.file.Path;
import java.util.Map;
import org.osgi.annotation.versioning.ProviderType;

/** What a store tells a {@link StorageProvider} when it opens a storage. The services stay usable until that is closed. */
@ProviderType
public interface StorageContext {
    /** The store's name, which is {@code default} unless it is a named store. */
    String name();

    /** The place for the storage's files, if it has any. It may not exist yet. */
    Path folder();

    /** For freeing what readers may still be using. */
    CycleManager cycles();

    /** For reading ahead. */
    PrefetchService prefetch();

    /** Whether the storage should leave its data untouched. The store sends it no writes then. */
    boolean readOnly();

    /** The compression until {@link Storage#setCompression} is called. */
    Compression compression();

    /** The keys of the store's own configuration that are meant for its storage, such as {@code cluster.url}. */
    Map<String, String> settings();
}
