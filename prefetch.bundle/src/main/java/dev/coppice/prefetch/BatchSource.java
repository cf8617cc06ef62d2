package dev.coppice.prefetch;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * Data that comes in batches. Sources are told apart by identity, and their keys by {@code equals}.
 *
 * @param <K> addresses a batch: its number, or a key to continue from
 */
@ConsumerType
@FunctionalInterface
public interface BatchSource<K, T> {
    /**
     * Fetches a batch, on a reader's thread or one of the service's, with no lock held. Different batches may be
     * fetched at once. A batch may be fetched that nobody reads, or be fetched again. The source may itself use the
     * service.
     *
     * @throws Exception any failure, which reaches the reader as the cause of a {@link PrefetchException}
     */
    Batch<K, T> fetch(K batch) throws Exception;

    /** False if only the reader's thread may fetch, so that {@link Results} never read ahead. */
    default boolean mayFetchAhead() {
        return true;
    }

    /**
     * Estimates the bytes of heap that a batch takes, on the reader's thread. {@link Results} cache about 4 MB of batches
     * and read as much ahead, but always at least one batch. With 0, only the number of batches is bounded.
     */
    default long weigh(Batch<K, T> batch) {
        return 0;
    }

    /** Called once when {@link Results} over this source are closed. A fetch may still be under way. */
    default void resultsClosed() {}
}
