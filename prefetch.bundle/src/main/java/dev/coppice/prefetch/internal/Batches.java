package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The batches of one result: caches the last few, and reads ahead while they are read in order. One thread reads at a
 * time, and any thread may close.
 *
 * <p>Reading ahead starts with one batch, and doubles whenever the reader still had to wait. It stays off for a source
 * that is faster than handing a batch between threads.
 */
abstract class Batches<K, T> {
    private static final int MAX_CACHED = 8;
    private static final int MAX_AHEAD = 8;

    /** Bounds the cache, and the batches read ahead, by {@link BatchSource#weigh}. One batch is always allowed. */
    private static final long MAX_BYTES = 4 << 20;

    /** A fetch that is quicker than this is not worth handing to another thread. */
    private static final long SLOW_FETCH_NANOS = 100_000;

    /** A batch, with its number and the index of its first item. */
    record Placed<K, T>(long number, long start, K key, Batch<K, T> batch) {
        long end() {
            return start + batch.items().size();
        }

        boolean isLast() {
            return batch.next() == null;
        }
    }

    private record Arrival(long number, long bytes) {}

    private final Requests requests;
    private final BatchSource<K, T> source;

    /** Times the source. Being an object of its own, it also keeps these hints apart from those of other results. */
    private final BatchSource<K, T> timedSource = this::timedFetch;

    /** Concurrent only so that another thread's close can clear it. */
    private final Map<Long, Placed<K, T>> cache = new ConcurrentHashMap<>();

    /** Close sets it and then cancels the hints; the reader hints and then reads it. So one of them cancels a late hint. */
    private final AtomicBoolean closed = new AtomicBoolean();

    // Written by whichever thread fetched. They only steer reading ahead, so a lost update does no harm.
    private volatile boolean slow;
    private volatile long lastFetchNanos;

    // Only the reader uses these.
    private final Deque<Arrival> arrivals = new ArrayDeque<>();
    private long cachedBytes;
    private long lastNumber = -1;
    private int readInOrder;
    private int ahead;

    Batches(Requests requests, BatchSource<K, T> source) {
        this.source = Objects.requireNonNull(source, "source");
        this.requests = requests;
    }

    /** Returns the batch that holds the index, or else one that ends at or before it. */
    abstract Placed<K, T> locate(long index);

    abstract long size();

    /** Hints that many batches after one that is not the last. */
    abstract void hintAfter(Placed<K, T> placed, int count);

    final void hint(K key, int successors) {
        requests.hint(timedSource, key, successors);
    }

    final void checkOpen() {
        if (closed.get()) {
            throw new IllegalStateException("the results are closed");
        }
    }

    final void close() {
        if (!closed.getAndSet(true)) {
            requests.cancel(timedSource);
            cache.clear();
            source.resultsClosed();
        }
    }

    /** Returns a batch from the cache, or else gets it from the service. */
    final Placed<K, T> load(long number, long start, K key) {
        checkOpen();
        Placed<K, T> placed = cache.get(number);
        if (placed != null && placed.start == start && placed.key.equals(key)) {
            return placed;
        }
        readInOrder = number == lastNumber + 1 ? readInOrder + 1 : 0;
        if (readInOrder == 0 && ahead > 0) {
            ahead = 0;
            requests.cancel(timedSource);
        }
        long askedAt = System.nanoTime();
        placed = new Placed<>(number, start, key, requests.need(timedSource, key));
        boolean waited = System.nanoTime() - askedAt > SLOW_FETCH_NANOS;
        long bytes = source.weigh(placed.batch);
        lastNumber = number;
        addToCache(placed, bytes);
        readAhead(placed, bytes, waited);
        return placed;
    }

    private Batch<K, T> timedFetch(K key) throws Exception {
        long start = System.nanoTime();
        Batch<K, T> batch = source.fetch(key);
        long nanos = System.nanoTime() - start;
        // It takes two slow fetches in a row, so that one pause of the JVM does not count.
        slow = Math.min(nanos, lastFetchNanos) > SLOW_FETCH_NANOS;
        lastFetchNanos = nanos;
        return batch;
    }

    private void addToCache(Placed<K, T> placed, long bytes) {
        while (!arrivals.isEmpty() && (arrivals.size() >= MAX_CACHED || bytes > MAX_BYTES - cachedBytes)) {
            Arrival oldest = arrivals.remove();
            cache.remove(oldest.number);
            cachedBytes -= oldest.bytes;
        }
        cache.put(placed.number, placed);
        arrivals.add(new Arrival(placed.number, bytes));
        cachedBytes += bytes;
    }

    private void readAhead(Placed<K, T> placed, long bytes, boolean waited) {
        if (readInOrder >= 2 && slow && !placed.isLast() && source.mayFetchAhead()) {
            int most = (int) Math.min(MAX_AHEAD, MAX_BYTES / Math.max(1, bytes));
            ahead = Math.max(1, Math.min(most, waited ? 2 * ahead : ahead));
            hintAfter(placed, ahead);
        }
        if (ahead > 0 && (placed.isLast() || closed.get())) {
            requests.cancel(timedSource);
        }
    }
}
