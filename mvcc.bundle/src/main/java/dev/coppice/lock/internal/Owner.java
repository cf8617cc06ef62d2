package dev.coppice.lock.internal;

import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.lock.RemoteLockTable;
import dev.coppice.lock.internal.Holds.Hold;
import dev.coppice.support.SettingValues;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes each key in every table of its epoch: one table normally, more during a swap.
 *
 * <p>Invariant: a key is in {@link #holds} exactly when its slot is held in all those tables. A slot that several of
 * the keys share is claimed by the first and released by the last.
 */
final class Owner implements LockOwner {
    private static final System.Logger LOG = System.getLogger(Owner.class.getName());

    private record SharedSlot(OpenTable table, Object slot) {}

    private final int priority;
    private final Holds holds = new Holds();

    /** Constant once {@link Epochs#enter} has returned. Volatile, since a swap reads it meanwhile; see {@link Epochs}. */
    private volatile Epoch epoch;

    private int rosterSlot;
    private final Epochs epochs;
    private final WaitForGraph graph;
    private final Supplier<Duration> defaultTimeout;
    private final Object label;

    /** How many keys beyond the first use a slot. */
    private @Nullable Map<SharedSlot, Integer> sharers;

    /** Set before the graph is told, and read under its mutex before a wait, so no wait can slip in between. */
    private volatile boolean cancelled;

    private boolean closed;

    Owner(Epochs epochs, WaitForGraph graph, Supplier<Duration> defaultTimeout, Object label, int priority) {
        this.epochs = epochs;
        this.graph = graph;
        this.defaultTimeout = defaultTimeout;
        this.label = label;
        this.priority = priority;
        this.epoch = epochs.current();
    }

    int priority() {
        return priority;
    }

    Epoch epoch() {
        return epoch;
    }

    void moveTo(Epoch later) {
        epoch = later;
    }

    int rosterSlot() {
        return rosterSlot;
    }

    void setRosterSlot(int slot) {
        rosterSlot = slot;
    }

    /** Another thread may call it for a listing, and then gets some recent state. */
    List<Object> heldKeys() {
        return holds.keys();
    }

    @Override
    public void lock(Object key) {
        acquire(key, defaultTimeout.get());
    }

    @Override
    public void lock(Object key, Duration timeout) {
        acquire(key, Objects.requireNonNull(timeout, "timeout"));
    }

    @Override
    public boolean tryLock(Object key) {
        return acquire(key, null);
    }

    @Override
    public void unlock(Object key) {
        Hold hold = holds.find(key);
        if (hold == null) {
            throw new IllegalStateException(this + " does not hold " + key);
        }
        if (hold.exit()) {
            release(hold);
        }
    }

    @Override
    public boolean holds(Object key) {
        return holds.find(key) != null;
    }

    @Override
    public void cancel() {
        cancelled = true;
        graph.cancel(this);
        epoch.remotes().forEach(remote -> remote.cancel(this));
    }

    @Override
    public boolean hasWaiters() {
        return graph.isAwaited(this) || epoch.remotes().stream().anyMatch(remote -> remote.hasWaiters(this));
    }

    @Override
    public boolean isRemote() {
        return !epoch.remotes().isEmpty();
    }

    @Override
    public void checkHeld() {
        epoch.remotes().forEach(remote -> remote.checkHeld(this));
    }

    boolean isCancelled() {
        return cancelled;
    }

    @Override
    public void close() {
        if (closed) {
            return;
        }
        closed = true;
        holds.dropIndex();
        for (Hold hold = holds.newest(); hold != null; hold = holds.newest()) {
            release(hold);
        }
        for (int i = 0; i < epoch.remotes().size(); i++) {
            try {
                epoch.remotes().get(i).unlockAll(this);
            } catch (RuntimeException | Error strategyFailure) {
                LOG.log(Level.ERROR, "a lock strategy failed to release the locks of " + this, strategyFailure);
            }
        }
        epochs.leave(this);
    }

    @Override
    public String toString() {
        return label.toString();
    }

    /** Waits for up to {@code timeout} in all, or not at all if it is null. */
    private boolean acquire(Object key, @Nullable Duration timeout) {
        Objects.requireNonNull(key, "key");
        if (closed) {
            throw new IllegalStateException(this + " is closed");
        }
        Hold hold = holds.find(key);
        if (hold != null) {
            hold.reenter();
            return true;
        }
        List<OpenTable> tables = epoch.tables();
        int taken = 0;
        try {
            long deadline = 0;
            for (; taken < tables.size(); taken++) {
                OpenTable table = tables.get(taken);
                if (table.remote() != null) {
                    if (lockRemotely(table.remote(), key, timeout)) {
                        continue;
                    }
                    return false;
                }
                Object slot = table.slots().slotOf(key);
                if (claimAtOnce(table, slot)) {
                    continue;
                }
                if (timeout == null) {
                    return false;
                }
                if (deadline == 0) {
                    deadline = System.nanoTime() + Math.max(0, TimeUnit.NANOSECONDS.convert(timeout));
                }
                graph.await(new Waiter(this, key, table, slot), deadline, timeout);
            }
            holds.add(key);
            return true;
        } finally {
            if (taken < tables.size()) {
                releaseSlots(key, taken);
            }
        }
    }

    private boolean lockRemotely(RemoteLockTable remote, Object key, @Nullable Duration timeout) {
        boolean granted = remote.lock(this, key, timeout == null ? Duration.ZERO : timeout, this::isCancelled);
        if (!granted && timeout != null) {
            throw new LockTimeoutException(
                    this + " timed out after " + SettingValues.formatDuration(timeout) + " waiting for " + key);
        }
        return granted;
    }

    private boolean claimAtOnce(OpenTable table, Object slot) {
        LockOwner holder;
        if (table.hasWaiters(slot)) {
            // No overtaking, even if the slot is free for an instant.
            holder = table.slots().holderOf(slot);
        } else {
            holder = table.slots().claim(slot, this);
            if (holder == null) {
                return true;
            }
        }
        if (holder != this) {
            return false;
        }
        if (sharers == null) {
            sharers = new HashMap<>();
        }
        sharers.merge(new SharedSlot(table, slot), 1, Integer::sum);
        return true;
    }

    private void release(Hold hold) {
        holds.remove(hold);
        releaseSlots(hold.key(), epoch.tables().size());
    }

    private void releaseSlots(Object key, int tableCount) {
        for (int i = tableCount - 1; i >= 0; i--) {
            OpenTable table = epoch.tables().get(i);
            try {
                if (table.remote() == null) {
                    releaseSlot(table, table.slots().slotOf(key));
                } else if (!closed) {
                    table.remote().unlock(this, key);
                }
            } catch (RuntimeException | Error strategyFailure) {
                // The owner's other locks must still be released.
                LOG.log(Level.ERROR, "lock strategy '" + table.strategy().name() + "' failed", strategyFailure);
            }
        }
    }

    private void releaseSlot(OpenTable table, Object slot) {
        if (sharers != null) {
            SharedSlot shared = new SharedSlot(table, slot);
            if (sharers.containsKey(shared)) {
                sharers.computeIfPresent(shared, (same, count) -> count == 1 ? null : count - 1);
                return;
            }
        }
        table.slots().release(slot);
        if (table.hasWaiters(slot)) {
            graph.onRelease(table, slot);
        }
    }
}
