package dev.coppice.cycle.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.cycle.Cycle;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Counts the readers of two cycles at a time, in padded stripes.
 *
 * <p>Invariant 1: a reader that is admitted to cycle n was counted while n was current. It counts itself and then reads
 * the number again; a pump moves the number and then reads the counts. So one of them sees the other.
 *
 * <p>Invariant 2: only the current cycle and the one before it have readers. The number moves on under the mutex, and
 * only when the cycle before has drained. Without that, a pump could pass over a reader that is two cycles behind.
 */
final class CountedCycle implements Cycle {
    private static final int STRIPES =
            Integer.highestOneBit(Math.min(32, Runtime.getRuntime().availableProcessors()) * 8 - 1);

    /** Two cache lines, since processors fetch them in pairs. */
    private static final int STRIDE = 32;

    private final AtomicIntegerArray readers = new AtomicIntegerArray((STRIPES + 1) * STRIDE);

    /** The current cycle. Readers read it without the mutex, ordered as invariant 1 says. */
    private volatile long number = 1;

    /** Also held to write {@link #number}. Nobody waits for a reader while holding it. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** The newest cycle that is known to have no readers. */
    @GuardedBy("mutex")
    private long drained;

    @Override
    public int enter() {
        int ticket;
        do {
            ticket = tryEnter(number);
        } while (ticket < 0);
        return ticket;
    }

    /** Returns -1 if the cycle has moved on since the caller read its number, however long ago. */
    int tryEnter(long seen) {
        int ticket = indexOf((int) Thread.currentThread().getId() & (STRIPES - 1), seen);
        readers.getAndIncrement(ticket);
        if (number == seen) {
            return ticket;
        }
        leave(ticket);
        return -1;
    }

    @Override
    public void leave(int ticket) {
        readers.getAndDecrement(ticket);
    }

    @Override
    public long mark() {
        // The mutex orders the caller's unlinking before the move that lets later readers in.
        mutex.lock();
        try {
            return number;
        } finally {
            mutex.unlock();
        }
    }

    @Override
    public boolean hasPassed(long stamp) {
        mutex.lock();
        try {
            while (drained < stamp) {
                if (drained == number - 1) {
                    number = drained + 2;
                } else if (hasReaders(drained + 1)) {
                    return false;
                } else {
                    drained++;
                }
            }
            return true;
        } finally {
            mutex.unlock();
        }
    }

    private boolean hasReaders(long cycle) {
        for (int stripe = 0; stripe < STRIPES; stripe++) {
            if (readers.get(indexOf(stripe, cycle)) != 0) {
                return true;
            }
        }
        return false;
    }

    private static int indexOf(int stripe, long cycle) {
        return (stripe + 1) * STRIDE + (int) (cycle & 1);
    }
}
