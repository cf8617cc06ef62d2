package dev.coppice.store.internal;

import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockException;
import dev.coppice.lock.LockLostException;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.store.Fqn;
import dev.coppice.store.StoreException;
import dev.coppice.store.WaitException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The lock stage of a write: takes a transaction's locks, and reports failures in the store's terms. */
final class PathLocks {
    private final Engine engine;
    private final Lifecycle life;
    private final int priority;
    private @Nullable LockOwner owner;

    PathLocks(Engine engine, Lifecycle life, int priority) {
        this.engine = engine;
        this.life = life;
        this.priority = priority;
    }

    void lock(Object key) {
        try {
            LockOwner locks = owner();
            boolean elsewhereBefore = locks.isRemote() && !locks.holds(key);
            locks.lock(key);
            if (elsewhereBefore) {
                // The last holder may have been another runtime, whose commit this one has to see.
                engine.refresh();
            }
        } catch (LockException failure) {
            throw translate(failure, key);
        }
    }

    /** Waits until the key is free or the time is up, and leaves it free. */
    void awaitFree(Object key, Duration patience) {
        try {
            owner().lock(key, patience);
            owner().unlock(key);
        } catch (LockTimeoutException outOfPatience) {
            life.checkOpen();
        } catch (LockException failure) {
            throw translate(failure, key);
        }
    }

    private LockOwner owner() {
        if (owner == null) {
            owner = engine.lockManager.newOwner(life, priority);
            life.adopt(owner);
        }
        return owner;
    }

    private StoreException translate(LockException failure, Object key) {
        String message = String.valueOf(failure.getMessage());
        if (failure instanceof DeadlockException || failure instanceof LockLostException) {
            life.decide(Ending.conflict(key instanceof Fqn path ? path : Fqn.ROOT, message));
        }
        Ending ending = life.ending();
        return ending == null ? new WaitException(message, failure) : ending.toException(life);
    }
}
