package dev.coppice.store.internal.lifecycle;

import dev.coppice.lock.LockOwner;
import dev.coppice.store.Isolation;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.versions.CommittedTree;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The part of a transaction that other threads touch: its snapshot pin, the resources that it holds, and its end.
 *
 * <p>Invariant: the first {@link Ending} wins, and the resources are released exactly once, never during a write. A thread
 * that ends the transaction sets the ending and then tries to release; a writer leaves its write and then looks for an
 * ending. Both are volatile accesses, so whichever comes second releases.
 *
 * <p>Reads do not announce themselves. A pin stops counting once the ending is set, so a reader checks for an ending
 * <em>after</em> it has read.
 */
public final class Lifecycle {
    private static final long UNPINNED = Long.MAX_VALUE;

    private static final int IDLE = 0;
    private static final int WRITING = 1;
    private static final int RELEASED = 2;

    private static final AtomicIntegerFieldUpdater<Lifecycle> STATE =
            AtomicIntegerFieldUpdater.newUpdater(Lifecycle.class, "state");
    private static final AtomicLongFieldUpdater<Lifecycle> ID =
            AtomicLongFieldUpdater.newUpdater(Lifecycle.class, "id");
    private static final AtomicReferenceFieldUpdater<Lifecycle, @Nullable Ending> ENDING =
            AtomicReferenceFieldUpdater.newUpdater(Lifecycle.class, Ending.class, "ending");

    /** Something that is closed when the transaction ends, on any thread. Closing it again does nothing. */
    public interface Resource {
        void close();
    }

    private final OpenTransactions open;
    private final Isolation isolation;
    private final long beganNanos = System.nanoTime();
    private final String threadName = Thread.currentThread().getName();

    private volatile int state;
    private volatile @Nullable Ending ending;

    /** Set once, by compare-and-set. */
    private volatile long id;

    /** Written before the published number is read again; see {@link #pin}. */
    private volatile long pin = UNPINNED;

    // Each is set before the ending is checked, and read after the ending is set, so one side always sees the other.
    private volatile @Nullable LockOwner locks;
    private volatile @Nullable Set<Resource> resources;

    /** Changed only during a write. Volatile for the pruner, which adds up what open transactions hold. */
    private volatile long reservedBytes;

    /** Changed only during a write, and read by whoever releases. The changes of {@link #state} order the two. */
    private @Nullable Participants participants;

    /** Set before the transaction is handed to its user, and read when it is released. */
    private int rosterSlot;

    // These need no ordering: other threads read them only for listings, messages and closing, and may see them late.
    private Thread thread = Thread.currentThread();
    private int writeCount;

    Lifecycle(OpenTransactions open, Isolation isolation) {
        this.open = open;
        this.isolation = isolation;
    }

    public Isolation isolation() {
        return isolation;
    }

    /** The name of the thread that began the transaction. */
    public String threadName() {
        return threadName;
    }

    /** Numbers are drawn on demand, so that a transaction nobody asks about touches no shared counter. */
    public long id() {
        if (id == 0) {
            ID.compareAndSet(this, 0, open.nextId());
        }
        return id;
    }

    /**
     * Keeps the old versions that a snapshot taken now needs, and returns that snapshot. The number is read again after
     * the pin is set: a pruner that missed the pin has not gone past the second reading.
     */
    public long pin(CommittedTree tree) {
        if (pin == UNPINNED) {
            pin = tree.published();
        }
        return tree.published();
    }

    public void unpin() {
        if (pin != UNPINNED) {
            pin = UNPINNED;
        }
    }

    /** The oldest commit that the transaction may read at, or the largest long if it holds no snapshot. */
    public long pinned() {
        return ending == null ? pin : UNPINNED;
    }

    /** Null while the transaction is open. */
    public @Nullable Ending ending() {
        return ending;
    }

    public boolean isBlockingOthers() {
        LockOwner owner = locks;
        return owner != null && owner.hasWaiters();
    }

    @SuppressWarnings("ReferenceEquality") // There is only one such ending.
    public boolean isCommitted() {
        return ending == Ending.COMMITTED;
    }

    /** Throws the ending, if there is one. */
    public void checkOpen() {
        Ending end = ending;
        if (end != null) {
            throw end.toException(this);
        }
    }

    /** Has the owner cancelled and closed when the transaction ends. Call it during a write. */
    public void adopt(LockOwner owner) {
        locks = owner;
        // Whoever ended the transaction just now found no owner to cancel.
        checkOpen();
    }

    /** Has the resource closed when the transaction ends, unless it is {@linkplain #disown disowned} first. */
    public void adopt(Resource resource) {
        Set<Resource> held = resources == null ? ConcurrentHashMap.newKeySet() : resources;
        held.add(resource);
        resources = held;
        if (ending != null) {
            resource.close();
            checkOpen();
        }
    }

    public void disown(Resource resource) {
        Objects.requireNonNull(resources).remove(resource);
    }

    /** Has bytes that were reserved for the transaction given back when it ends. Call it during a write. */
    void addReserved(long bytes) {
        long sum = reservedBytes + bytes;
        reservedBytes = sum;
    }

    long reservedBytes() {
        return reservedBytes;
    }

    /** Returns the participants, for enlisting one. Call it during a write. */
    public Participants participants() {
        if (participants == null) {
            participants = new Participants();
        }
        return participants;
    }

    /** Returns the participants if there are any, and leaves it to the caller to tell them. Call it during a write. */
    public @Nullable Participants takeParticipants() {
        Participants taken = participants;
        participants = null;
        return taken;
    }

    /** Calls {@code beforeCommit} of the participants, if there are any. Call it during a write. */
    public void prepareParticipants() {
        if (participants != null) {
            participants.beforeCommit();
        }
    }

    /** Keeps others from releasing the transaction's resources until {@link #stopWriting}. */
    public void startWriting() {
        checkOpen();
        if (!STATE.compareAndSet(this, IDLE, WRITING)) {
            checkOpen();
            throw new IllegalStateException(this + " is in use by another thread");
        }
        thread = Thread.currentThread();
    }

    public void stopWriting(int nodesWritten) {
        writeCount = nodesWritten;
        state = IDLE;
        if (ending != null) {
            release(Runnable::run);
        }
    }

    /** Ends the transaction from any thread, and says whether it was open. */
    public boolean end(Ending reason) {
        return end(reason, Runnable::run);
    }

    /**
     * Ends the transaction, and tells its participants through the executor. The commit leader needs that: a participant
     * may commit, and would then wait for the leader that is calling it.
     */
    public boolean end(Ending reason, Executor callbacks) {
        if (!decide(reason)) {
            return false;
        }
        LockOwner owner = locks;
        if (!release(callbacks) && owner != null) {
            owner.cancel();
        }
        return true;
    }

    /** Sets the ending during a write, whose end will release the resources. Says whether the transaction was open. */
    public boolean decide(Ending reason) {
        return ENDING.compareAndSet(this, null, reason);
    }

    /** Sets the ending during a write, and returns the exception of whichever ending came first. */
    public StoreException fail(Ending reason) {
        decide(reason);
        return Objects.requireNonNull(ending).toException(this);
    }

    /** Corrects the ending of a commit that was decided on and then not stored. */
    public void revokeCommit() {
        ENDING.compareAndSet(this, Ending.COMMITTED, Ending.ROLLED_BACK);
    }

    /**
     * Takes back the decision to commit, so that the transaction can be validated again. Only the commit leader calls it,
     * within the batch that made the decision: the owner is still in its write then, and no version has been pruned.
     */
    public void reopen() {
        ENDING.compareAndSet(this, Ending.COMMITTED, null);
    }

    /** Says whether that thread began the transaction, or was the last to write in it. */
    public boolean wasLastUsedBy(Thread user) {
        return thread == user;
    }

    /** Only the thread that last used the transaction gets a reliable answer. */
    boolean holdsLock(Object key) {
        LockOwner owner = locks;
        return owner != null && owner.holds(key);
    }

    void setRosterSlot(int slot) {
        rosterSlot = slot;
    }

    long beganNanos() {
        return beganNanos;
    }

    int writeCount() {
        return writeCount;
    }

    private boolean release(Executor callbacks) {
        if (state != IDLE || !STATE.compareAndSet(this, IDLE, RELEASED)) {
            return false;
        }
        open.leave(rosterSlot, reservedBytes);
        LockOwner owner = locks;
        if (owner != null) {
            owner.close();
        }
        Set<Resource> held = resources;
        if (held != null) {
            held.forEach(Resource::close);
        }
        Participants enlisted = participants;
        if (enlisted != null) {
            callbacks.execute(() -> enlisted.end(false));
        }
        return true;
    }

    @Override
    public String toString() {
        return "transaction " + id();
    }
}
