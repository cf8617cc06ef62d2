package dev.coppice.store.internal.lifecycle;

import dev.coppice.store.Isolation;
import dev.coppice.store.StoreException;
import dev.coppice.store.TransactionInfo;
import dev.coppice.support.Roster;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The open transactions, and whether new ones are admitted.
 *
 * <p>Invariant: no transaction outlives a restriction unnoticed. A transaction joins the roster and then reads the
 * restriction; whoever sets one then ends the members of the roster. Both are volatile accesses, so at least one of the two
 * sees the other.
 */
public final class OpenTransactions {
    private record Info(long id, Isolation isolation, Duration age, String owner, int writes, long commitsBehind)
            implements TransactionInfo {}

    /**
     * @param refusal why the store cannot be used, if that is so
     * @param exempt a thread that may use it all the same
     * @param suspension the ending of each transaction that begins while the store is suspended
     */
    private record Restriction(
            @Nullable String refusal,
            @Nullable Thread exempt,
            @Nullable Ending suspension) {}

    private static final Restriction NONE = new Restriction(null, null, null);

    private final Roster<Lifecycle> roster = new Roster<>("transactions");
    private final AtomicLong lastId = new AtomicLong();
    private final WriteMemory memory;

    /** Guards changes to {@link #restriction}, which is read without it. */
    private final ReentrantLock mutex = new ReentrantLock();

    private volatile Restriction restriction = NONE;

    public OpenTransactions(WriteMemory memory) {
        this.memory = memory;
    }

    /**
     * Opens a transaction. While the store is suspended, it has ended already.
     *
     * @throws StoreException if the store is closed
     */
    public Lifecycle join(Isolation isolation) {
        Lifecycle life = new Lifecycle(this, isolation);
        life.setRosterSlot(roster.join(life));
        if (isRestricted()) {
            Restriction now = restriction;
            if (refuses(now)) {
                life.end(Ending.ROLLED_BACK);
                throw new StoreException(String.valueOf(now.refusal));
            }
            if (now.suspension != null) {
                life.end(now.suspension);
            }
        }
        return life;
    }

    /** The one check that reads make: false unless the store is closing, closed, broken or suspended. */
    @SuppressWarnings("ReferenceEquality") // NONE is the only instance without a restriction.
    public boolean isRestricted() {
        return restriction != NONE;
    }

    public boolean isSuspended() {
        return restriction.suspension != null;
    }

    public boolean isRefused() {
        return refuses(restriction);
    }

    /** Throws a {@link StoreException} if this thread may not use the store. */
    public void checkAdmitted() {
        Restriction now = restriction;
        if (refuses(now)) {
            throw new StoreException(String.valueOf(now.refusal));
        }
    }

    /** Refuses all further work, except that of one thread if it is given. */
    public void refuse(String reason, @Nullable Thread exempt) {
        restrict(before -> new Restriction(reason, exempt, before.suspension));
    }

    /** Ends every transaction, and each that begins before {@link #resume}. */
    public void suspend(Ending reason, Executor callbacks) {
        restrict(before -> new Restriction(before.refusal, before.exempt, reason));
        all().forEach(life -> life.end(reason, callbacks));
    }

    public void resume() {
        restrict(before -> new Restriction(before.refusal, before.exempt, null));
    }

    public List<Lifecycle> all() {
        return roster.members();
    }

    /** The oldest commit that anybody reads at. The caller reads {@code published} before it calls. */
    public long oldestSnapshot(long published) {
        long oldest = published;
        for (Lifecycle life : all()) {
            oldest = Math.min(oldest, life.pinned());
        }
        return oldest;
    }

    /** The part of the {@link WriteMemory} that no undecided transaction holds. */
    public long spareWriteMemory() {
        return memory.capacity()
                - all().stream()
                        .filter(life -> life.ending() == null)
                        .mapToLong(Lifecycle::reservedBytes)
                        .sum();
    }

    /** Finds another open transaction of the calling thread that holds the lock. */
    public Optional<Lifecycle> ownThreadsHolderOf(Object key, Lifecycle waiter) {
        return all().stream()
                .filter(life -> life != waiter && life.wasLastUsedBy(Thread.currentThread()) && life.holdsLock(key))
                .findFirst();
    }

    /** Lists the open transactions, oldest first. */
    public List<TransactionInfo> describe(long published) {
        List<Lifecycle> lives = all();
        long now = System.nanoTime();
        return lives.stream()
                .filter(life -> life.ending() == null)
                .sorted(Comparator.comparingLong(life -> life.beganNanos() - now))
                .<TransactionInfo>map(life -> new Info(
                        life.id(),
                        life.isolation(),
                        Duration.ofNanos(now - life.beganNanos()),
                        life.threadName(),
                        life.writeCount(),
                        Math.max(0, published - life.pinned())))
                .toList();
    }

    void leave(int rosterSlot, long reservedBytes) {
        roster.leave(rosterSlot);
        if (reservedBytes > 0) {
            memory.release(reservedBytes);
        }
    }

    long nextId() {
        return lastId.incrementAndGet();
    }

    private void restrict(UnaryOperator<Restriction> change) {
        mutex.lock();
        try {
            Restriction next = change.apply(restriction);
            restriction = next.equals(NONE) ? NONE : next;
        } finally {
            mutex.unlock();
        }
    }

    private static boolean refuses(Restriction restriction) {
        return restriction.refusal != null && restriction.exempt != Thread.currentThread();
    }
}
