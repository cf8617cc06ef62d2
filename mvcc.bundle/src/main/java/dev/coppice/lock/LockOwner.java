package dev.coppice.lock;

import java.time.Duration;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A holder of exclusive, re-entrant locks. A key is any immutable value with {@code equals} and {@code hashCode},
 * never null.
 *
 * <p>An owner belongs to no thread, but only one thread may use it at a time, except for {@link #cancel}. A request
 * that fails leaves the owner with the locks it had. Close owners promptly: a swap of strategies completes when those
 * from before it are closed.
 */
@ProviderType
public interface LockOwner extends AutoCloseable {
    /**
     * Takes the lock, and waits for up to the setting {@code lock.timeout}.
     *
     * @throws LockException if it is not granted, for the reasons that {@link #lock(Object, Duration)} lists
     * @throws IllegalStateException if the owner is closed
     */
    void lock(Object key);

    /**
     * Takes the lock, after everybody who asked for it earlier.
     *
     * @throws DeadlockException if the wait could never end, and this owner was chosen to give way
     * @throws LockTimeoutException if the time runs out
     * @throws LockException if the wait is cancelled or interrupted; the thread stays interrupted
     * @throws IllegalStateException if the owner is closed
     */
    void lock(Object key, Duration timeout);

    /**
     * Takes the lock if that needs no wait, and says whether it did.
     *
     * @throws LockException if a remote strategy cannot be reached
     * @throws IllegalStateException if the owner is closed
     */
    boolean tryLock(Object key);

    /**
     * Undoes one successful request for the key.
     *
     * @throws IllegalStateException if the owner does not hold it
     */
    void unlock(Object key);

    /** Says whether this owner holds the key. */
    boolean holds(Object key);

    /** Says whether another owner waits for one of its locks. Any thread may call it. A remote strategy may tell only at a later call. */
    boolean hasWaiters();

    /** Says whether this owner's locks bind other processes too. */
    boolean isRemote();

    /** Throws {@link LockLostException} if a remote owner has lost its locks. It may take a round trip. */
    void checkHeld();

    /** Makes the wait under way, and every later one, fail. Any thread may call it. Held locks stay held. */
    void cancel();

    /** Releases every lock. Closing again does nothing. */
    @Override
    void close();
}
