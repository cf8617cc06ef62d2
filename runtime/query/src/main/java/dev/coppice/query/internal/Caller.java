package dev.coppice.query.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * On whose behalf the service works.
 *
 * @param attachment null if each call is a user of its own
 * @param transaction null if each call has a transaction of its own
 * @param notes null if nobody wants to hear of likely mistakes
 */
record Caller(
        @Nullable Attachment attachment,
        @Nullable Transaction transaction,
        @Nullable Consumer<String> notes) {
    static final Caller ANONYMOUS = new Caller(null, null, null);

    Caller in(@Nullable Transaction tx) {
        return new Caller(attachment, tx, notes);
    }

    Caller as(Attachment user) {
        return new Caller(user, transaction, notes);
    }

    Caller noting(Consumer<String> listener) {
        return new Caller(attachment, transaction, listener);
    }

    Attachment user(MetaObjectRegistry registry) {
        return attachment == null ? registry.attach("caller") : attachment;
    }

    <T> T read(Store store, Function<Transaction, T> work) {
        return transaction == null ? store.read(work) : work.apply(transaction);
    }

    /** The work happens whole or not at all. The isolation applies only if it gets a transaction of its own. */
    <T> T write(Store store, Isolation isolation, Function<Transaction, T> work) {
        return transaction == null ? store.compute(isolation, work) : transaction.atomically(work);
    }
}
