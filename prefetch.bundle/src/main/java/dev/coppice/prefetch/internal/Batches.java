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
 * The batches of one result: keeps the last few, and reads ahead while they are read in order.
 *
 * <p>Reading ahead starts with one batch, and doubles whenever the reader still had to wait. It stays off for a source
 * that is faster than handing a batch between threads.
 */
abstract class Batches<K, T> {
    static final int CACHED = 8;

    private static final int MAX_AHEAD = 8;
    private static final long WORTHWHILE_NANOS = 100_000;

    /** A batch, with its number and the index of its first item. */
    record Placed<K, T>(long number, long start, K key, Batch<K, T> batch) {
        long end() {
            return start + batch.items().size();
        }

        boolean isLast() {
            return batch.next() == null;
        }
    }

    final Requests requests;

    /** The source, timed. Being an object of its own, it also keeps these hints apart from those of other results. */
    final BatchSource<K, T> source;

    private final Map<Long, Placed<K, T>> cache = new ConcurrentHashMap<>();
    private final Deque<Long> arrivals = new ArrayDeque<>();
    private volatile boolean slow;
    private volatile long lastFetchNanos;
    private final BatchSource<K, T> real;
    private final AtomicBoolean closed = new AtomicBoolean();
    private long lastNumber = -1;
    private int run;
    private int ahead;

    Batches(Requests requests, BatchSource<K, T> real) {
        this.real = Objects.requireNonNull(real, "source");
        this.requests = requests;
        this.source = key -> {
            long start = System.nanoTime();
            Batch<K, T> batch = real.fetch(key);
            long nanos = System.nanoTime() - start;
            // Two in a row, so that one pause of the JVM does not count.
            slow = Math.min(nanos, lastFetchNanos) > WORTHWHILE_NANOS;
            lastFetchNanos = nanos;
            return batch;
        };
    }

    /** Returns the batch that holds the index, or else one that ends at or before it. */
    abstract Placed<K, T> locate(long index);

    abstract long size();

    /** Hints that many batches after one that is not the last. */
    abstract void hintAfter(Placed<K, T> placed, int count);

    final void checkOpen() {
        if (closed.get()) {
            throw new IllegalStateException("the results are closed");
        }
    }

    final void close() {
        if (!closed.getAndSet(true)) {
            requests.cancel(source);
            cache.clear();
            real.resultsClosed();
        }
    }

    final Placed<K, T> load(long number, long start, K key) {
        checkOpen();
        Placed<K, T> placed = cache.get(number);
        if (placed != null && placed.start == start && placed.key.equals(key)) {
            return placed;
        }
        run = number == lastNumber + 1 ? run + 1 : 0;
        if (run == 0 && ahead > 0) {
            ahead = 0;
            requests.cancel(source);
        }
        long asked = System.nanoTime();
        placed = new Placed<>(number, start, key, requests.need(source, key));
        lastNumber = number;
        remember(placed);
        readAhead(placed, System.nanoTime() - asked > WORTHWHILE_NANOS);
        return placed;
    }

    private void remember(Placed<K, T> placed) {
        cache.put(placed.number, placed);
        arrivals.add(placed.number);
        if (arrivals.size() > CACHED) {
            cache.remove(arrivals.remove());
        }
    }

    private void readAhead(Placed<K, T> placed, boolean waited) {
        if (run >= 2 && slow && !placed.isLast() && real.mayFetchAhead()) {
            ahead = Math.min(MAX_AHEAD, Math.max(1, waited ? 2 * ahead : ahead));
            hintAfter(placed, ahead);
        }
        // Another thread may have closed the results before the hints went in.
        if (ahead > 0 && (placed.isLast() || closed.get())) {
            requests.cancel(source);
        }
    }
}
