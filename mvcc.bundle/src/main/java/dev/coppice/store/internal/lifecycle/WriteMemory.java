package dev.coppice.store.internal.lifecycle;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.store.WaitException;
import java.time.Duration;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The heap that the large transactions of one store share. Each is bounded by {@code store.transactionLimit}; this keeps
 * several of them together from exhausting the heap.
 */
public final class WriteMemory {
    private final ReentrantLock mutex = new ReentrantLock();
    private final Condition freed = mutex.newCondition();

    @GuardedBy("mutex")
    private long reserved;

    /** Volatile only so that a new setting is seen. */
    private volatile long capacity;

    public void setCapacity(long bytes) {
        capacity = bytes;
    }

    public long capacity() {
        return capacity;
    }

    /**
     * Reserves bytes until the transaction ends, and says whether they were free in time. Call it during a write.
     *
     * @throws WaitException if the wait is interrupted
     */
    public boolean reserve(Lifecycle life, long bytes, Duration timeout) {
        mutex.lock();
        try {
            for (long left = timeout.toNanos(); reserved + bytes > capacity; left = freed.awaitNanos(left)) {
                if (left <= 0) {
                    return false;
                }
            }
            reserved += bytes;
            life.addReserved(bytes);
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new WaitException("interrupted while waiting for other transactions to free memory", e);
        } finally {
            mutex.unlock();
        }
    }

    /** Gives back what a transaction has reserved, before its end. Call it during a write. */
    public void releaseAll(Lifecycle life) {
        long bytes = life.reservedBytes();
        if (bytes > 0) {
            life.addReserved(-bytes);
            release(bytes);
        }
    }

    void release(long bytes) {
        mutex.lock();
        try {
            reserved -= bytes;
            freed.signalAll();
        } finally {
            mutex.unlock();
        }
    }
}
