package dev.coppice.prefetch;

import org.osgi.annotation.versioning.ProviderType;

/**
 * Fetches batches in the background, so that they are there when a reader wants them.
 *
 * <pre>{@code
 * try (Results<Order> orders = prefetch.results(source, firstKey)) {
 *     orders.forEach(this::ship);
 * }
 * }</pre>
 *
 * <p>The service is safe for any number of threads, and stays registered while its {@link PrefetchStrategy} is swapped.
 * Once it has stopped, it ignores hints and still serves needed batches.
 */
@ProviderType
public interface PrefetchService {
    /** Hints that the batch will be needed soon. It never waits for a fetch, and the hint may be dropped. */
    <K, T> void addRequest(BatchSource<K, T> source, K batch);

    /**
     * Returns the batch: at once if a hint has fetched it, after the fetch if that is under way, and otherwise by
     * fetching it on this thread. If the awaited fetch fails, one of the waiters tries it. The service forgets a batch
     * that it has handed out.
     *
     * @throws PrefetchException if this thread's own fetch failed, or its wait was interrupted
     * @throws IllegalStateException if the batch is needed, however indirectly, in order to fetch itself
     */
    <K, T> Batch<K, T> doRequest(BatchSource<K, T> source, K batch);

    /** Drops the hints of a source, and what they have fetched. A fetch that is under way is left to finish. */
    void cancel(BatchSource<?, ?> source);

    /** Returns the items of the batches that follow on from {@code first}. Nothing is fetched yet. */
    <K, T> Results<T> results(BatchSource<K, T> source, K first);

    /**
     * Returns the items of batches 0, 1, 2 and so on. Any index can then be read with one fetch, and several batches
     * can be fetched at once. A batch beyond the last must be empty.
     *
     * @param batchSize the number of items in every batch but the last
     * @throws IllegalArgumentException if the size is less than 1
     */
    <T> Results<T> numberedResults(BatchSource<Long, T> source, int batchSize);

    /** Returns the strategy in force, the state of any swap, and the counts so far. */
    PrefetchStatus status();
}
