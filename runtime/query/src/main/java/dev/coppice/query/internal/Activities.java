package dev.coppice.query.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.query.internal.script.Run;
import dev.coppice.store.Transaction;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What is going on in each transaction, for the triggers and indexes that its writes set off. They act as the same user,
 * or they could queue behind a change that waits for that user; and they share one script's limits, or a cascade would
 * multiply them.
 */
final class Activities {
    private record User(Attachment attachment, int uses) {}

    private final Map<Transaction, User> users = new ConcurrentHashMap<>();
    private final Map<Transaction, Run> runs = new ConcurrentHashMap<>();

    /** Returns the user that is active in the transaction, which is the given one if there was none. {@link #leave} must follow. */
    Attachment enter(Transaction tx, Attachment attachment) {
        return users.merge(tx, new User(attachment, 1), (first, again) -> new User(first.attachment, first.uses + 1))
                .attachment;
    }

    void leave(Transaction tx) {
        users.computeIfPresent(tx, (same, user) -> user.uses == 1 ? null : new User(user.attachment, user.uses - 1));
    }

    Optional<Object> run(Transaction tx, Duration timeLimit, Function<Run, @Nullable Object> script) {
        Run outer = runs.get(tx);
        if (outer != null) {
            return Optional.ofNullable(script.apply(outer));
        }
        Run run = new Run(tx, Map.of(), timeLimit);
        runs.put(tx, run);
        try {
            return Optional.ofNullable(script.apply(run));
        } finally {
            runs.remove(tx);
        }
    }
}
