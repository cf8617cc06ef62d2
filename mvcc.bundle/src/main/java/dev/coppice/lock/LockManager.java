package dev.coppice.lock;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Hands out owners of exclusive locks. It needs no store.
 *
 * <pre>{@code
 * try (LockOwner owner = locks.newOwner("nightly report")) {
 *     owner.lock("reports/2026");
 *     ...
 * }
 * }</pre>
 *
 * <p>The service is safe for any number of threads, and stays registered while its {@link LockStrategy} is swapped.
 * No method takes or returns null.
 */
@ProviderType
public interface LockManager {
    /**
     * Creates an owner of priority 0.
     *
     * @param label its {@code toString} names the owner in errors and listings, and may be called on any thread
     */
    default LockOwner newOwner(Object label) {
        return newOwner(label, 0);
    }

    /**
     * Creates an owner. The victim of a deadlock is the owner of lowest priority in it, and among equals the one whose
     * request closed the cycle.
     */
    LockOwner newOwner(Object label, int priority);

    /** Lists who holds and who waits for each key. Locks that change hands meanwhile may be missing. */
    List<LockInfo> locks();

    /** Returns the settings in force and the state of any swap. */
    LockStatus status();
}
