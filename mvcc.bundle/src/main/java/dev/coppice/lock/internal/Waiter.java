package dev.coppice.lock.internal;

import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One request in a queue. It is settled once, under the mutex of the {@link WaitForGraph}. */
final class Waiter {
    /** Most locks are held for about as long as these spins take, and parking costs far more. */
    private static final int SPINS = 200;

    private final Owner owner;
    private final Object key;
    private final OpenTable table;
    private final Object slot;

    private final Thread thread = Thread.currentThread();

    /** Written before {@link #settled}, which publishes it. */
    private @Nullable Throwable failure;

    private volatile boolean settled;

    Waiter(Owner owner, Object key, OpenTable table, Object slot) {
        this.owner = owner;
        this.key = key;
        this.table = table;
        this.slot = slot;
    }

    Owner owner() {
        return owner;
    }

    Object key() {
        return key;
    }

    OpenTable table() {
        return table;
    }

    Object slot() {
        return slot;
    }

    /** Wakes the waiter, as the holder of the slot or with the reason why not. */
    void settle(@Nullable Throwable failure) {
        this.failure = failure;
        settled = true;
        if (thread != Thread.currentThread()) {
            LockSupport.unpark(thread);
        }
    }

    boolean isSettled() {
        return settled;
    }

    /** Returns when the request is settled, the time is up or the thread is interrupted. */
    void await(long deadlineNanos) {
        for (int spin = 0; spin < SPINS && !settled; spin++) {
            Thread.onSpinWait();
        }
        while (!settled && !thread.isInterrupted()) {
            long left = deadlineNanos - System.nanoTime();
            if (left <= 0) {
                return;
            }
            LockSupport.parkNanos(this, left);
        }
    }

    void throwIfFailed() {
        if (failure instanceof RuntimeException exception) {
            // It may have been made on the thread that found the deadlock.
            exception.fillInStackTrace();
            throw exception;
        }
        if (failure instanceof Error error) {
            throw error;
        }
    }
}
