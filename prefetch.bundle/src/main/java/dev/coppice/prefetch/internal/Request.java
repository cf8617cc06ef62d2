package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.Batch;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/**
 * One batch of one source, from its hint or its first reader until it is handed out or discarded. The mutex of {@link
 * Requests} guards it.
 */
final class Request<K, T> {
    enum State {
        /** Nobody has begun the fetch, though a worker may be on its way. */
        PENDING,
        FETCHING,
        /** Fetched by a worker, and not yet read. */
        READY,
        REMOVED
    }

    private final SourceRequests<K, T> owner;
    private final K key;
    private final Condition fetchEnded;
    private State state = State.PENDING;
    private int successorsToHint;
    private int waiters;
    private boolean cancelled;
    private long readyAtNanos;
    private @Nullable Thread fetcher;
    private @Nullable Batch<K, T> batch;

    Request(SourceRequests<K, T> owner, K key, Condition fetchEnded) {
        this.owner = owner;
        this.key = key;
        this.fetchEnded = fetchEnded;
    }

    SourceRequests<K, T> owner() {
        return owner;
    }

    K key() {
        return key;
    }

    State state() {
        return state;
    }

    /** Null until a fetch has succeeded. It stays after the request is removed, for the readers that waited. */
    @Nullable
    Batch<K, T> batch() {
        return batch;
    }

    /** The thread that is fetching the batch, if any. */
    @Nullable
    Thread fetcher() {
        return fetcher;
    }

    /** How many of the following batches to hint, once this one has told the key of the next. */
    int successorsToHint() {
        return successorsToHint;
    }

    /** Records a hint, which also undoes a cancellation. */
    void hinted(int successors) {
        cancelled = false;
        successorsToHint = Math.max(successorsToHint, successors);
    }

    /** Lets the running fetch finish, but has its batch dropped. */
    void cancel() {
        cancelled = true;
    }

    boolean isCancelled() {
        return cancelled;
    }

    boolean hasWaiters() {
        return waiters > 0;
    }

    long readyAtNanos() {
        return readyAtNanos;
    }

    void startFetch() {
        state = State.FETCHING;
        fetcher = Thread.currentThread();
    }

    /** Takes null for a failure. {@link #markReady} or {@link #markRemoved} must follow. */
    void endFetch(@Nullable Batch<K, T> result) {
        batch = result;
        fetcher = null;
        fetchEnded.signalAll();
    }

    void markReady() {
        state = State.READY;
        readyAtNanos = System.nanoTime();
    }

    void markRemoved() {
        state = State.REMOVED;
    }

    /** Releases the mutex for as long as a fetch is running. */
    void awaitFetch() throws InterruptedException {
        waiters++;
        try {
            while (state == State.FETCHING) {
                fetchEnded.await();
            }
        } finally {
            waiters--;
        }
    }
}
