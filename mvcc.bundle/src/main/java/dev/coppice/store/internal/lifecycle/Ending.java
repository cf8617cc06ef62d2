package dev.coppice.store.internal.lifecycle;

import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.StoreException;
import dev.coppice.store.TransactionEndedException;
import org.jspecify.annotations.Nullable;

/**
 * Why a transaction is over.
 *
 * @param reason completes a sentence that starts with the transaction's name
 * @param contested the path that a conflict was about, if it was about one
 */
public record Ending(Kind kind, String reason, @Nullable Fqn contested) {
    public static final Ending COMMITTED = new Ending(Kind.BY_ITS_USER, "is committed", null);
    public static final Ending ROLLED_BACK = new Ending(Kind.BY_ITS_USER, "is rolled back", null);

    private static final String MAY_RUN_AGAIN = "is rolled back and may be run again: ";

    /** Decides which exception the user gets, and whether and how the work is retried. */
    public enum Kind {
        BY_ITS_USER,
        /** Killed, or the store is closing. */
        IMPOSED,
        CONFLICT,
        /** Other transactions hold the memory that its writes need. */
        NO_MEMORY,
        /** Its snapshot kept too many old versions. */
        SNAPSHOT_TOO_OLD
    }

    public static Ending imposed(String reason) {
        return new Ending(Kind.IMPOSED, reason, null);
    }

    public static Ending conflict(@Nullable Fqn contested, String cause) {
        return new Ending(Kind.CONFLICT, MAY_RUN_AGAIN + cause, contested);
    }

    public static Ending noMemory(String cause) {
        return new Ending(Kind.NO_MEMORY, MAY_RUN_AGAIN + cause, null);
    }

    public static Ending snapshotTooOld(String cause) {
        return new Ending(Kind.SNAPSHOT_TOO_OLD, "is rolled back: " + cause, null);
    }

    public StoreException toException(Object transaction) {
        String message = transaction + " " + reason;
        return kind == Kind.CONFLICT || kind == Kind.NO_MEMORY
                ? new ConflictException(message)
                : new TransactionEndedException(message);
    }
}
