package dev.coppice.lock;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Locks that an outside authority grants, and that bind other processes too. The authority queues the waits and finds
 * the deadlocks, since only it sees them all, so there are no local slots. The manager adds re-entrance.
 *
 * <p>Calls for one owner come one at a time, except for {@link #cancel} and {@link #hasWaiters}.
 */
@ConsumerType
public interface RemoteLockTable extends LockTable {
    /**
     * Takes a key that the owner does not hold, and says whether that succeeded in time.
     *
     * @param cancelled says whether the owner has been cancelled, in which case it must not wait
     * @throws DeadlockException if the owner was chosen to give way
     * @throws LockLostException if the owner has lost its locks
     * @throws LockException if the wait is cancelled or interrupted, or the authority cannot be reached
     */
    boolean lock(LockOwner owner, Object key, Duration timeout, BooleanSupplier cancelled);

    /** Frees a key that the owner holds. A throw is logged. */
    void unlock(LockOwner owner, Object key);

    /** Frees all that an owner holds, if anything. It makes no call after this. */
    void unlockAll(LockOwner owner);

    /** Ends the owner's wait, if there is one. */
    void cancel(LockOwner owner);

    /** Asks the authority, and throws {@link LockLostException} if the owner has lost its locks. */
    void checkHeld(LockOwner owner);

    /**
     * Says whether somebody, in any process, waits for one of the owner's locks. Any thread may call it, and it must not block,
     * so it may give the answer only at a later call. The default never knows of a waiter.
     */
    default boolean hasWaiters(LockOwner owner) {
        return false;
    }

    @Override
    default Object slotOf(Object key) {
        return key;
    }

    @Override
    default @Nullable LockOwner claim(Object slot, LockOwner owner) {
        return null;
    }

    @Override
    default @Nullable LockOwner holderOf(Object slot) {
        return null;
    }

    @Override
    default void release(Object slot) {}
}
