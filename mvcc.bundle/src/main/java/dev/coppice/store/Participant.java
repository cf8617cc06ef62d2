package dev.coppice.store;

import org.osgi.annotation.versioning.ConsumerType;

/** Something outside the store that follows the fate of a transaction. Enlist it with {@link Transaction#enlist}. */
@ConsumerType
@FunctionalInterface
public interface Participant {
    /** Called on the committing thread, just before the commit is decided. A throw rolls the transaction back. */
    default void beforeCommit() {}

    /**
     * Called once: when the transaction has ended and released its locks, or when it goes back to a point before the
     * enlistment. It runs on the thread that caused that, and must not use the transaction. A throw is logged.
     */
    void ended(boolean committed);
}
