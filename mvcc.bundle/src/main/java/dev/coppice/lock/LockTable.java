package dev.coppice.lock;

import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The holders of one strategy's locks. Keys map to <em>slots</em>, and a slot has at most one holder.
 *
 * <p>Methods are called from many threads at once, at times under the manager's own mutex. They must be linearizable,
 * as the methods of a {@code ConcurrentHashMap} are, and must neither block nor call the manager or an owner. A throw
 * fails the request that met it.
 */
@ConsumerType
public interface LockTable extends AutoCloseable {
    /** Returns the slot that guards the key. Equal keys get equal slots; different keys may share one. */
    Object slotOf(Object key);

    /** Gives a free slot to the owner and returns null, or returns the holder of a slot that is taken. */
    @Nullable
    LockOwner claim(Object slot, LockOwner owner);

    /** Returns the holder, or null if the slot is free. */
    @Nullable
    LockOwner holderOf(Object slot);

    /** Frees a slot that is held. */
    void release(Object slot);

    /** Called once, when no slot is held and none will be claimed again. */
    @Override
    default void close() {}
}
