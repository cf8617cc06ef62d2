package dev.coppice.cycle.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The clean-ups of one domain that wait for readers.
 *
 * <p>Invariant: the grace period of a batch starts after its last clean-up was added, and so after all its objects
 * were unlinked. Whatever is retired meanwhile forms the next batch, and shares one grace period.
 */
final class Purgatory {
    private static final System.Logger LOG = System.getLogger(Purgatory.class.getName());

    private record Batch(List<Runnable> cleanUps, GracePeriod grace) {}

    private final String name;
    private final Supplier<GracePeriod> gracePeriods;

    /** Also held to write {@link #retired}. */
    private final ReentrantLock adding = new ReentrantLock();

    @GuardedBy("adding")
    private List<Runnable> open = new ArrayList<>();

    /** Written after its clean-up is in {@link #open}, so a pump that reads the count also finds the clean-up. */
    private volatile long retired;

    /** Held while clean-ups run. Guards writes to the fields below, and is taken before {@link #adding}. */
    private final ReentrantLock cleaning = new ReentrantLock();

    /** Read without the lock only for its age. */
    private volatile @Nullable Batch waiting;

    /** Written after a batch has run, so a barrier that reads the count sees all the effects of the clean-ups. */
    private volatile long cleaned;

    /** Written before {@link #cleaned}, so it is complete after a barrier. */
    private volatile long failed;

    Purgatory(String name, Supplier<GracePeriod> gracePeriods) {
        this.name = name;
        this.gracePeriods = gracePeriods;
    }

    /** Returns false, and adds nothing, if that many clean-ups are pending. */
    boolean add(Runnable cleanUp, long limit) {
        adding.lock();
        try {
            long count = retired;
            if (count - cleaned >= limit) {
                return false;
            }
            open.add(cleanUp);
            retired = count + 1;
            return true;
        } finally {
            adding.unlock();
        }
    }

    /** Runs the earlier clean-ups whose grace period is over. Waits neither for readers nor for another pump. */
    void pump(ThreadLocks thread) {
        long target = retired;
        if (cleaned < target && cleaning.tryLock()) {
            try {
                while (cleaned < target) {
                    Batch batch = waiting == null ? seal() : waiting;
                    if (!batch.grace.isOver()) {
                        return;
                    }
                    waiting = null;
                    thread.runCleanUps(() -> clean(batch.cleanUps));
                }
            } finally {
                cleaning.unlock();
            }
        }
    }

    /** How long the oldest batch has waited for readers. */
    Duration delay() {
        Batch batch = waiting;
        return batch == null ? Duration.ZERO : batch.grace.age();
    }

    long retired() {
        return retired;
    }

    long cleaned() {
        return cleaned;
    }

    long failed() {
        return failed;
    }

    long pending() {
        // In this order, so that the difference is never negative.
        long done = cleaned;
        return retired - done;
    }

    /** Closes the open batch and starts its grace period. */
    @GuardedBy("cleaning")
    private Batch seal() {
        List<Runnable> cleanUps;
        adding.lock();
        try {
            cleanUps = open;
            open = new ArrayList<>();
        } finally {
            adding.unlock();
        }
        Batch batch = new Batch(cleanUps, gracePeriods.get());
        waiting = batch;
        return batch;
    }

    private void clean(List<Runnable> cleanUps) {
        long failures = failed;
        for (Runnable cleanUp : cleanUps) {
            try {
                cleanUp.run();
            } catch (Throwable failure) {
                failed = ++failures;
                LOG.log(System.Logger.Level.ERROR, "a clean-up in cycle domain '" + name + "' failed", failure);
            }
        }
        long done = cleaned + cleanUps.size();
        cleaned = done;
    }
}
