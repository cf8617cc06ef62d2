package dev.coppice.store;

import java.util.List;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Takes part in writers' transactions, for as long as it is registered. Register it with {@link Store#intercept}.
 *
 * <p>It is called on the writer's thread, with the writer's locks held, and may read and write through the transaction
 * but not end it. Its own writes are intercepted too, up to 32 levels deep. An empty ancestor that a put creates is
 * reported only if a {@linkplain Rules rule} watches it; a later write to it in that transaction counts as its creation.
 * The hidden nodes in which the store keeps its sequences and its queue of deadlines are not reported.
 */
@ConsumerType
@FunctionalInterface
public interface Interceptor {
    /**
     * Called for each node that an operation changed, once the operation is complete. A throw undoes the operation,
     * with all that interceptors wrote for it, and reaches the writer.
     */
    void afterWrite(Transaction transaction, Change change);

    /** Called with the net changes when a transaction that has some is to commit. A throw rolls it back. */
    default void beforeCommit(Transaction transaction, List<Change> changes) {}
}
