package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.PrefetchStrategy;
import java.util.concurrent.ExecutorService;

/** The threads of one strategy. {@link Requests} guards its count. */
final class Crew {
    final String name;
    final int size;
    final ExecutorService executor;
    int working;

    Crew(PrefetchStrategy strategy) {
        this.name = strategy.name();
        this.size = strategy.parallelism();
        this.executor = strategy.open();
    }

    /** No source gets more than half, so that a slow one leaves room for the others. */
    int sharePerSource() {
        return Math.max(1, size / 2);
    }
}
