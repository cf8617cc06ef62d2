package dev.coppice.store.internal;

import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.StoreException;
import dev.coppice.store.TransactionEndedException;
import org.jspecify.annotations.Nullable;

/**
 * Why a transaction is over.
 *
 * @param reason completes a sentence that starts with the transaction's name
 * @param contested the path that a conflict was about
 */
record Ending(String reason, @Nullable Fqn contested) {
    static final Ending COMMITTED = imposed("is committed");
    static final Ending ROLLED_BACK = imposed("is rolled back");

    static Ending imposed(String reason) {
        return new Ending(reason, null);
    }

    static Ending conflict(Fqn contested, String cause) {
        return new Ending("is rolled back and may be run again: " + cause, contested);
    }

    boolean isByItsUser() {
        return equals(COMMITTED) || equals(ROLLED_BACK);
    }

    StoreException toException(Object transaction) {
        String message = transaction + " " + reason;
        return contested == null ? new TransactionEndedException(message) : new ConflictException(message);
    }
}
