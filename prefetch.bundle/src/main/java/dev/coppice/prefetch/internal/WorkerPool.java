package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.PrefetchStrategy;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * The executor of one strategy, from its selection until its last task ends. The mutex of {@link Requests} guards the
 * count of tasks; {@link #interrupt} and {@link #awaitTermination} need no lock.
 */
final class WorkerPool {
    private final String strategy;
    private final int size;
    private final ExecutorService executor;
    private int tasks;

    WorkerPool(PrefetchStrategy strategy) {
        this.strategy = strategy.name();
        this.size = strategy.parallelism();
        this.executor = strategy.open();
    }

    String strategy() {
        return strategy;
    }

    boolean ignoresHints() {
        return size == 0;
    }

    boolean hasFreeWorker() {
        return tasks < size;
    }

    /** No source gets more than half the workers, so that a slow one leaves room for the others. */
    int workersPerSource() {
        return Math.max(1, size / 2);
    }

    /** Returns false if the executor refused the task. Otherwise the task must call {@link #taskEnded}. */
    boolean tryStart(Runnable task) {
        try {
            executor.execute(task);
            tasks++;
            return true;
        } catch (RuntimeException | OutOfMemoryError noThread) {
            return false;
        }
    }

    void taskEnded() {
        tasks--;
    }

    /** Shuts the executor down if it has no task, and says whether it did. */
    boolean shutDownIfIdle() {
        if (tasks == 0) {
            executor.shutdown();
        }
        return tasks == 0;
    }

    void interrupt() {
        executor.shutdownNow();
    }

    boolean awaitTermination(Duration timeout) throws InterruptedException {
        return executor.awaitTermination(timeout.toMillis(), TimeUnit.MILLISECONDS);
    }
}
