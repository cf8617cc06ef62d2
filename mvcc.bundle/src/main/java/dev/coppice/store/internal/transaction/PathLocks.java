package dev.coppice.store.internal.transaction;

import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockException;
import dev.coppice.lock.LockLostException;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.store.Fqn;
import dev.coppice.store.StoreException;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.hooks.Listeners;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The waits of one transaction: it takes its locks, gives way to listeners, and reports failures in the store's terms. */
final class PathLocks {
    /** A lock's entries in its owner and in the table. It is held until the end, even if the write is undone. */
    private static final int LOCK_BYTES = 128;

    private final StoreLocks locks;
    private final Listeners listeners;
    private final Lifecycle life;
    private final WriteBudget budget;
    private final int priority;
    private final boolean waits;
    private @Nullable LockOwner owner;
    private boolean owesListenersAWait;

    PathLocks(StoreLocks locks, Listeners listeners, Lifecycle life, WriteBudget budget, int priority, boolean waits) {
        this.waits = waits;
        this.locks = locks;
        this.listeners = listeners;
        this.life = life;
        this.budget = budget;
        this.priority = priority;
    }

    /** Locks a path that is about to be written, after any wait for its listeners. */
    void lockForWrite(Fqn path) {
        owesListenersAWait |= listeners.throttleBeforeWrite(path, owner != null);
        lock(path);
    }

    /** Takes the lock until the transaction ends. */
    void lock(Object key) {
        Object qualified = locks.qualify(key);
        try {
            LockOwner held = owner();
            if (held.holds(qualified)) {
                return;
            }
            budget.ensureRoomFor(LOCK_BYTES);
            if (waits) {
                held.lock(qualified);
            } else if (!held.tryLock(qualified)) {
                throw new WaitException(key + " is locked");
            }
            budget.add(LOCK_BYTES);
            if (held.isRemote()) {
                locks.afterRemoteGrant();
            }
        } catch (LockException failure) {
            throw translate(failure, key);
        }
    }

    /** Waits until the key is free or the time is up, and leaves it free. */
    void awaitFree(Object key, Duration timeout) {
        try {
            owner().lock(locks.qualify(key), timeout);
            owner().unlock(locks.qualify(key));
        } catch (LockTimeoutException timeIsUp) {
            life.checkOpen();
        } catch (LockException failure) {
            throw translate(failure, key);
        }
    }

    boolean mayBeBypassed() {
        return locks.mayBeBypassed();
    }

    /** Makes up for a wait for the listeners that was put off because locks were held. */
    void afterCommit() {
        if (owesListenersAWait) {
            listeners.throttleAfterCommit();
        }
    }

    private LockOwner owner() {
        if (owner == null) {
            owner = locks.newOwner(life, priority);
            life.adopt(owner);
        }
        return owner;
    }

    private StoreException translate(LockException failure, Object key) {
        String message = String.valueOf(failure.getMessage());
        if (failure instanceof DeadlockException || failure instanceof LockLostException) {
            return life.fail(Ending.conflict(key instanceof Fqn path ? path : null, message));
        }
        Ending ending = life.ending();
        if (ending != null) {
            return ending.toException(life);
        }
        String hint = failure instanceof LockTimeoutException ? locks.explainTimeout(locks.qualify(key), life) : "";
        return new WaitException(message + hint, failure);
    }
}
