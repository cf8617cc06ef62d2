package dev.coppice.prefetch;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A read-only list that fetches its items as they are needed, and reads ahead when they are needed in order. It keeps a
 * few batches in memory and fetches others again, so a source that changes can show through. One thread may use it at a
 * time, but any may close it.
 *
 * <p>Iterating, streaming and {@link #get} fetch no more than they need. The first {@link #size} reads to the end. A
 * failed fetch is a {@link PrefetchException}, and the same call may be tried again.
 */
@ProviderType
public interface Results<T> extends List<T>, AutoCloseable {
    /** Cancels the hints and frees the batches. Reading afterwards is an {@link IllegalStateException}. */
    @Override
    void close();
}
