package dev.coppice.store.internal.hooks;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.support.Threads;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Runs deliveries to listeners in order on one thread, and measures its backlog. Adding never waits. */
final class DeliveryQueue {
    /** A drain follows listeners that set each other off this far, so that an endless chain cannot block it. */
    private static final int MAX_DRAIN_ROUNDS = 1000;

    /**
     * @param bytes the heap that it holds while it is queued
     * @param ready opens when the delivery may start
     * @param fromListener whether a listener made the commit
     */
    record Delivery(Runnable task, long bytes, CountDownLatch ready, boolean fromListener) {}

    private final long limit;
    private final ReentrantLock mutex = new ReentrantLock();
    private final Condition added = mutex.newCondition();
    private final Condition progressed = mutex.newCondition();

    @GuardedBy("mutex")
    private final ArrayDeque<Delivery> queue = new ArrayDeque<>();

    @GuardedBy("mutex")
    private long addedCount;

    @GuardedBy("mutex")
    private long deliveredCount;

    /** What {@link #addedCount} was when the latest commit of a listener had been added. */
    @GuardedBy("mutex")
    private long lastFromListener;

    /** Counts up to the delivery on which a drain gave up, so that the next drain does not wait for it all over again. */
    @GuardedBy("mutex")
    private long stuckAt = -1;

    @GuardedBy("mutex")
    private Duration stuckFor = Duration.ZERO;

    @GuardedBy("mutex")
    private long fullSinceNanos;

    @GuardedBy("mutex")
    private boolean closed;

    // Written under the mutex. Writers read them without it: a stale value lets in just one more commit.
    private volatile long bytes;
    private volatile long bytesFromListeners;

    /** Set once, under the mutex, before the first delivery. Volatile, so that writers can compare it with their own. */
    private volatile @Nullable Thread thread;

    DeliveryQueue(long limit) {
        this.limit = limit;
    }

    /** Starts the thread, unless it is running or the queue is closed. */
    void start() {
        mutex.lock();
        try {
            if (thread == null && !closed) {
                Thread dispatcher = Threads.daemon("coppice-listeners", this::dispatch);
                thread = dispatcher;
                dispatcher.start();
            }
        } finally {
            mutex.unlock();
        }
    }

    @Nullable
    Thread thread() {
        return thread;
    }

    long bytes() {
        return bytes;
    }

    long bytesFromListeners() {
        return bytesFromListeners;
    }

    boolean isFull() {
        return bytes > limit;
    }

    int size() {
        mutex.lock();
        try {
            return queue.size();
        } finally {
            mutex.unlock();
        }
    }

    boolean hasBeenFullFor(Duration time) {
        mutex.lock();
        try {
            return isFull() && System.nanoTime() - fullSinceNanos > time.toNanos();
        } finally {
            mutex.unlock();
        }
    }

    void add(Delivery delivery) {
        mutex.lock();
        try {
            if (!isFull()) {
                fullSinceNanos = System.nanoTime();
            }
            queue.add(delivery);
            count(delivery, 1);
            addedCount++;
            if (delivery.fromListener) {
                lastFromListener = addedCount;
            }
            added.signal();
        } finally {
            mutex.unlock();
        }
    }

    /** Returns false if the time ran out or the thread was interrupted, which it stays. */
    boolean awaitRoom(Duration timeout) {
        mutex.lock();
        try {
            for (long left = timeout.toNanos(); isFull() && !closed; left = progressed.awaitNanos(left)) {
                if (left <= 0) {
                    return false;
                }
            }
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } finally {
            mutex.unlock();
        }
    }

    /**
     * Waits for the deliveries so far, and for those that listeners cause meanwhile. Returns false if one of them takes longer
     * than the time-out, or if the caller is a listener. An interrupt is kept for the caller and not obeyed.
     */
    boolean drain(Duration timeout) {
        if (Thread.currentThread() == thread) {
            return false;
        }
        mutex.lock();
        try {
            long target = addedCount;
            for (int round = 0; deliveredCount < target && round < MAX_DRAIN_ROUNDS; round++) {
                while (deliveredCount < target) {
                    if (!awaitOneDelivery(timeout)) {
                        return false;
                    }
                }
                target = Math.max(target, lastFromListener);
            }
            return deliveredCount >= target;
        } finally {
            mutex.unlock();
        }
    }

    /** Ends the thread, and says whether everything had been delivered. A listener that is still running is interrupted. */
    boolean close() {
        boolean idle;
        mutex.lock();
        try {
            closed = true;
            idle = deliveredCount == addedCount;
            added.signal();
            progressed.signalAll();
        } finally {
            mutex.unlock();
        }
        Thread dispatcher = thread;
        if (dispatcher == null || dispatcher == Thread.currentThread()) {
            return size() == 0;
        }
        if (idle) {
            Threads.join(dispatcher);
        } else {
            dispatcher.interrupt();
        }
        return idle;
    }

    @GuardedBy("mutex")
    private boolean awaitOneDelivery(Duration timeout) {
        long before = deliveredCount;
        long deadline = System.nanoTime()
                + timeout.minus(stuckAt == before ? stuckFor : Duration.ZERO).toNanos();
        boolean interrupted = false;
        while (deliveredCount == before && !closed && deadline - System.nanoTime() > 0) {
            try {
                progressed.awaitNanos(deadline - System.nanoTime());
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        if (deliveredCount == before && (stuckAt != before || timeout.compareTo(stuckFor) > 0)) {
            stuckAt = before;
            stuckFor = timeout;
        }
        return deliveredCount != before;
    }

    private void dispatch() {
        while (deliverNext()) {
            mutex.lock();
            try {
                deliveredCount++;
                progressed.signalAll();
            } finally {
                mutex.unlock();
            }
        }
    }

    /** Returns false once the queue is closed. A method of its own, so that a delivery is not kept while the thread idles. */
    private boolean deliverNext() {
        Delivery delivery = take();
        if (delivery == null) {
            return false;
        }
        while (delivery.ready.getCount() > 0) {
            try {
                delivery.ready.await();
            } catch (InterruptedException leftByListener) {
                // The committer is about to open the latch, and only closing ends this thread.
            }
        }
        delivery.task.run();
        return true;
    }

    private @Nullable Delivery take() {
        mutex.lock();
        try {
            while (queue.isEmpty() && !closed) {
                added.awaitUninterruptibly();
            }
            Delivery delivery = closed ? null : queue.remove();
            if (delivery != null) {
                count(delivery, -1);
                progressed.signalAll();
            }
            return delivery;
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private void count(Delivery delivery, int sign) {
        long total = bytes + sign * delivery.bytes;
        long own = bytesFromListeners + (delivery.fromListener ? sign * delivery.bytes : 0);
        bytes = total;
        bytesFromListeners = own;
    }
}
