package dev.coppice.store.internal;

import dev.coppice.lock.LockOwner;
import dev.coppice.store.Isolation;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The part of a transaction that other threads touch: its snapshot pin, its locks and its end.
 *
 * <p>Invariant: the first {@link Ending} wins, and the locks are released exactly once, never during a write. A thread
 * that ends the transaction sets the ending and then tries to release; a writer leaves and then looks for an ending. So
 * whichever comes second releases.
 *
 * <p>Reads do not announce themselves. A pin stops counting once the ending is set, so a reader checks for an ending
 * <em>after</em> it has read.
 */
final class Lifecycle {
    static final long UNPINNED = Long.MAX_VALUE;

    private static final int IDLE = 0;
    private static final int WRITING = 1;
    private static final int RELEASED = 2;

    private static final AtomicIntegerFieldUpdater<Lifecycle> STATE =
            AtomicIntegerFieldUpdater.newUpdater(Lifecycle.class, "state");
    private static final AtomicLongFieldUpdater<Lifecycle> ID =
            AtomicLongFieldUpdater.newUpdater(Lifecycle.class, "id");
    private static final AtomicReferenceFieldUpdater<Lifecycle, @Nullable Ending> ENDING =
            AtomicReferenceFieldUpdater.newUpdater(Lifecycle.class, Ending.class, "ending");

    final Isolation isolation;
    final long beganNanos = System.nanoTime();
    final String threadName = Thread.currentThread().getName();

    /** For listings, which may show it late. */
    int writeCount;

    int seat;

    /** Used only during a write, and by whoever releases the locks. */
    @Nullable
    Participants participants;

    private volatile @Nullable Set<ReadAhead> scans;

    private final OpenTransactions open;
    private volatile long id;
    private volatile int state;
    private volatile long pin = UNPINNED;
    private volatile @Nullable Ending ending;
    private volatile @Nullable LockOwner locks;

    Lifecycle(OpenTransactions open, Isolation isolation) {
        this.open = open;
        this.isolation = isolation;
    }

    /** Numbers are drawn on demand, so that a transaction nobody asks about touches no shared counter. */
    long id() {
        if (id == 0) {
            ID.compareAndSet(this, 0, open.nextId());
        }
        return id;
    }

    /**
     * Keeps the old versions that a snapshot taken now needs, and returns that snapshot. The number is read again after
     * the pin is set: a pruner that missed the pin has not gone past the second reading.
     */
    long pin(CommittedTree tree) {
        if (pin == UNPINNED) {
            pin = tree.published();
        }
        return tree.published();
    }

    void unpin() {
        if (pin != UNPINNED) {
            pin = UNPINNED;
        }
    }

    /** The oldest commit that the transaction may read at, or {@link #UNPINNED}. */
    long pinned() {
        return ending == null ? pin : UNPINNED;
    }

    @Nullable
    Ending ending() {
        return ending;
    }

    void checkOpen() {
        Ending end = ending;
        if (end != null) {
            throw end.toException(this);
        }
    }

    void adopt(LockOwner owner) {
        locks = owner;
        // Whoever ended the transaction just now found no owner to cancel.
        checkOpen();
    }

    /** Has a scan closed when the transaction ends, unless it finishes first. */
    void adopt(ReadAhead scan) {
        Set<ReadAhead> open = scans == null ? ConcurrentHashMap.newKeySet() : scans;
        open.add(scan);
        scans = open;
        checkOpen();
    }

    void finish(ReadAhead scan) {
        scan.close();
        Objects.requireNonNull(scans).remove(scan);
    }

    void startWriting() {
        checkOpen();
        if (!STATE.compareAndSet(this, IDLE, WRITING)) {
            checkOpen();
            throw new IllegalStateException(this + " is in use by another thread");
        }
    }

    void stopWriting() {
        state = IDLE;
        if (ending != null) {
            release(Runnable::run);
        }
    }

    /** Ends the transaction from any thread, and says whether it was open. */
    boolean end(Ending reason) {
        return end(reason, Runnable::run);
    }

    /** The commit leader has the participants told elsewhere, since they may commit, and so would wait for it. */
    boolean end(Ending reason, Executor telling) {
        if (!decide(reason)) {
            return false;
        }
        LockOwner owner = locks;
        if (!release(telling) && owner != null) {
            owner.cancel();
        }
        return true;
    }

    /** Sets the ending during a write, whose end will release the locks. Says whether the transaction was open. */
    boolean decide(Ending reason) {
        return ENDING.compareAndSet(this, null, reason);
    }

    /** Corrects the ending of a commit that was decided on and then not stored. */
    void revokeCommit() {
        ENDING.compareAndSet(this, Ending.COMMITTED, Ending.ROLLED_BACK);
    }

    private boolean release(Executor telling) {
        if (state != IDLE || !STATE.compareAndSet(this, IDLE, RELEASED)) {
            return false;
        }
        open.leave(this);
        LockOwner owner = locks;
        if (owner != null) {
            owner.close();
        }
        Set<ReadAhead> unfinished = scans;
        if (unfinished != null) {
            unfinished.forEach(ReadAhead::close);
        }
        Participants enlisted = participants;
        if (enlisted != null) {
            telling.execute(() -> enlisted.end(false));
        }
        return true;
    }

    @Override
    public String toString() {
        return "transaction " + id();
    }
}
