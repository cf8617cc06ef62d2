package dev.coppice.query.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.store.Transaction;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Makes everything that is under way in one transaction act as one user of the registry. Otherwise its second query could
 * queue behind a change that waits for its first, and its own change could wait for its own open results.
 */
final class Users {
    private record Active(Attachment attachment, int uses) {}

    private final Map<Transaction, Active> active = new ConcurrentHashMap<>();

    /** Returns the transaction's user, which is the given one if it had none. {@link #leave} must follow. */
    Attachment enter(Transaction tx, Attachment attachment) {
        return active.merge(
                        tx, new Active(attachment, 1), (first, again) -> new Active(first.attachment, first.uses + 1))
                .attachment;
    }

    void leave(Transaction tx) {
        active.computeIfPresent(tx, (same, user) -> user.uses == 1 ? null : new Active(user.attachment, user.uses - 1));
    }
}
