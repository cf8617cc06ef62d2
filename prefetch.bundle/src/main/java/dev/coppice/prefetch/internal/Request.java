package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.Batch;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/** One batch of one source, from its hint or its first reader until it is handed out. {@link Requests} guards it. */
final class Request<K, T> {
    enum State {
        QUEUED,
        FETCHING,
        READY,
        GONE
    }

    final Lane<K, T> lane;
    final K key;
    final Condition settled;
    State state = State.QUEUED;

    /** How many of the following batches to hint, once their keys are known. */
    int follow;

    int waiters;
    boolean cancelled;
    long readyAtNanos;

    @Nullable
    Thread fetcher;

    @Nullable
    Batch<K, T> batch;

    Request(Lane<K, T> lane, K key, Condition settled) {
        this.lane = lane;
        this.key = key;
        this.settled = settled;
    }
}
