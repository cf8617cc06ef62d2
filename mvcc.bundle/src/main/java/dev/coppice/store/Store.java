package dev.coppice.store;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A durable, transactional tree, safe for any number of threads.
 *
 * <pre>{@code
 * Fqn ann = Fqn.of("accounts", "ann");
 * store.update(tx -> tx.put(ann, "balance", tx.get(ann).getLong("balance") - 10));
 * }</pre>
 *
 * <p>The operations of {@link Tree} run at {@link Isolation#READ_COMMITTED} here, each write in a transaction of its
 * own. Once the store is closed, they throw {@link StoreException}.
 */
@ProviderType
public interface Store extends Tree {
    /** Starts a transaction at the level of the setting {@code store.isolation}. */
    Transaction begin();

    Transaction begin(Isolation isolation);

    /** Does {@link #compute(Isolation, Function)} at {@link Isolation#SERIALIZABLE}, with no result. */
    default void update(Consumer<? super Transaction> work) {
        update(Isolation.SERIALIZABLE, work);
    }

    /** Does {@link #compute(Isolation, Function)} with no result. */
    default void update(Isolation isolation, Consumer<? super Transaction> work) {
        compute(isolation, tx -> {
            work.accept(tx);
            return true;
        });
    }

    /** Does {@link #compute(Isolation, Function)} at {@link Isolation#SERIALIZABLE}. */
    default <T extends @Nullable Object> T compute(Function<? super Transaction, T> work) {
        return compute(Isolation.SERIALIZABLE, work);
    }

    /**
     * Runs the work in a transaction, on this thread, and commits it. After a conflict or a deadlock the work runs
     * again, so it should have no other effects. Work that keeps losing gets precedence over other writers, and so
     * finishes. Any other failure rolls back and is passed on.
     */
    <T extends @Nullable Object> T compute(Isolation isolation, Function<? super Transaction, T> work);

    /** Runs the work once, on a snapshot of the whole tree. A write in it is an {@link IllegalStateException}. */
    <T extends @Nullable Object> T read(Function<? super Transaction, T> work);

    /** Tells the listener of each later commit that changes the subtree. */
    Registration listen(Fqn subtree, CommitListener listener);

    /** Lets the interceptor take part in every later write and commit. */
    Registration intercept(Interceptor interceptor);

    /** The open transactions, oldest first. */
    List<TransactionInfo> transactions();

    /**
     * Rolls back an open transaction from outside, also one that waits for a lock. Its next use throws
     * {@link TransactionEndedException}.
     *
     * @return false if there is none with this id, or its commit is past stopping
     */
    boolean kill(long transactionId);

    /** The values in force, by the keys that set them, such as {@code store.durability}. */
    Map<String, String> settings();

    /** Sizes and counts since the store was opened, by name, such as {@code commits} and {@code cache.bytes}. */
    Map<String, Long> statistics();
}
