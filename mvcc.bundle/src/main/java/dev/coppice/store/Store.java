package dev.coppice.store;

import java.nio.file.Path;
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
    /**
     * Where extensions keep their data, each below a child of its own. Listings, walks and listeners that start at the
     * root leave it out, and backups include it. No other name directly below the root may start with U+10FFFF.
     */
    Fqn HIDDEN = Fqn.of("\uDBFF\uDFFFhidden");

    /**
     * Starts a transaction at the level of the setting {@code store.isolation}. Close it, as try-with-resources does.
     *
     * @throws IllegalStateException if 65,536 transactions are open
     */
    Transaction begin();

    /**
     * Starts a transaction at this level. Close it, as try-with-resources does.
     *
     * @throws IllegalStateException if 65,536 transactions are open
     */
    Transaction begin(Isolation isolation);

    /**
     * Runs the work in a serializable transaction and commits it, with retries; see {@link #compute(Isolation,
     * Function)}.
     *
     * @throws WaitException if a wait for a lock times out, or the thread is interrupted
     * @throws StorageException if the storage fails
     */
    default void update(Consumer<? super Transaction> work) {
        update(Isolation.SERIALIZABLE, work);
    }

    /**
     * Runs the work in a transaction of this level and commits it, with retries; see {@link #compute(Isolation,
     * Function)}.
     *
     * @throws WaitException if a wait for a lock times out, or the thread is interrupted
     * @throws StorageException if the storage fails
     */
    default void update(Isolation isolation, Consumer<? super Transaction> work) {
        compute(isolation, tx -> {
            work.accept(tx);
            return true;
        });
    }

    /**
     * Runs the work in a serializable transaction, commits it, with retries, and returns its result; see {@link
     * #compute(Isolation, Function)}.
     *
     * @throws WaitException if a wait for a lock times out, or the thread is interrupted
     * @throws StorageException if the storage fails
     */
    default <T extends @Nullable Object> T compute(Function<? super Transaction, T> work) {
        return compute(Isolation.SERIALIZABLE, work);
    }

    /**
     * Runs the work in a transaction, on this thread, commits it, and returns its result. After a conflict or a
     * deadlock, or if its snapshot was ended for its age, the work runs again, so it should have no other effects. Work
     * that keeps losing gets precedence over its rivals, and so finishes. Any other failure rolls back and is passed
     * on.
     *
     * @throws WaitException if a wait for a lock times out, or the thread is interrupted
     * @throws StorageException if the storage fails
     * @throws TransactionEndedException if it is killed, or its snapshot outgrows {@code store.historyLimit} five times
     * @throws ConflictException if the work keeps losing to other transactions that it commits itself
     */
    <T extends @Nullable Object> T compute(Isolation isolation, Function<? super Transaction, T> work);

    /**
     * Runs the work once, on a snapshot of the whole tree, and returns its result.
     *
     * @throws IllegalStateException if the work writes
     * @throws TransactionEndedException if it is killed, or its snapshot outgrows {@code store.historyLimit}
     */
    <T extends @Nullable Object> T read(Function<? super Transaction, T> work);

    /**
     * Runs the work under the lock named {@code default}, one caller at a time; see {@link #serialize(String,
     * Function)}.
     *
     * @throws WaitException if a wait for a lock times out, or the thread is interrupted
     * @throws StorageException if the storage fails
     */
    default void serialize(Consumer<? super Transaction> work) {
        serialize("default", tx -> {
            work.accept(tx);
            return true;
        });
    }

    /**
     * Rehearses the work with no lock and no effect, which draws its data into memory, and then runs it as {@link #compute}
     * does, under a named lock. Work under the same lock runs one at a time, so it neither conflicts nor waits for the disk while
     * others queue. Towards other transactions it is an ordinary serializable one. A failure of the rehearsal is ignored.
     */
    <T extends @Nullable Object> T serialize(String lock, Function<? super Transaction, T> work);

    /**
     * Removes a subtree of any size, leaves first, in as many transactions as that takes. Others see it shrink, and indexes,
     * triggers and listeners hear of each node. If it is cut off, what is left is a whole tree, and running it again finishes.
     *
     * @param progress is told after each commit how many nodes are gone; the total is unknown
     * @return the number of nodes removed, which is 0 if there is none at that path
     * @throws IllegalArgumentException for the root
     * @throws StoreException if the removal of a single node fails; what was removed before stays removed
     */
    long removeInBatches(Fqn top, Progress progress);

    /**
     * Returns once every commit that any runtime finished before this call is visible here. Does nothing unless the
     * storage is shared.
     *
     * @throws StorageException if the storage cannot be reached
     */
    void refresh();

    /** Says whether other runtimes commit to the same storage. */
    boolean isShared();

    /**
     * Writes one snapshot of everything to a file, while others go on. The file is replaced only by a complete one.
     *
     * @return the number of nodes written
     * @throws StorageException if the file cannot be written
     */
    long backup(Path file);

    /**
     * Fills an empty store from a backup, which is checked whole before the first write. Nobody else should write
     * meanwhile. A restore that was cut off is finished by running it again. Nodes get new versions.
     *
     * @return the number of nodes read
     * @throws StorageException if the file cannot be read, or is damaged
     * @throws StoreException if the store is not empty
     */
    long restore(Path file);

    /**
     * Reads everything while others go on, and verifies the checksums, the shape of the tree, and the rules. Damage is
     * reported, not thrown.
     *
     * @throws TransactionEndedException if its snapshot outgrows {@code store.historyLimit}
     */
    CheckReport check();

    /**
     * Has the storage give back the space of overwritten and removed nodes now, while others go on. The disk storage
     * also does this by itself, a little at a time.
     *
     * @param progress is told of the bytes that have been processed
     * @throws StorageException if the storage fails; no data is lost
     * @throws StoreException if the store is read-only
     */
    void compact(Progress progress);

    /** Tells the listener of each later commit that changes the subtree. */
    Registration listen(Fqn subtree, CommitListener listener);

    /** Lets the interceptor take part in every later write and commit. */
    Registration intercept(Interceptor interceptor);

    /**
     * Lets the interceptor enforce the stored {@link Rules} of one kind. Closing the registration first waits for the
     * commit listeners to catch up, since their writes may need it.
     *
     * @throws IllegalStateException if that kind has one already
     */
    Registration intercept(String kind, RuleInterceptor interceptor);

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
