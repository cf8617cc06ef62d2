package dev.coppice.store;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Reads and writes that take effect together or not at all. It sees its own writes.
 *
 * <p>A transaction belongs to no thread, but only one thread may use it at a time. Reads take no lock. A write takes
 * the lock of its path and keeps it until the transaction ends.
 *
 * <p>A write throws {@link WaitException} if its wait for a lock times out or is interrupted, and {@link StoreException} if it
 * would exceed {@code store.transactionLimit} or the store is read-only.
 *
 * <p>A {@link ConflictException} rolls the whole transaction back. Any other failure of an operation undoes that
 * operation alone. After the end, every operation throws {@link TransactionEndedException}, or the conflict again.
 */
@ProviderType
public interface Transaction extends Tree, AutoCloseable {
    /** The number by which listings and errors name this transaction. */
    long id();

    /** The level in force, which is never {@link Isolation#READ_UNCOMMITTED}. */
    Isolation isolation();

    /** False once it is committed or rolled back, by whomever. */
    boolean isOpen();

    /**
     * Says whether another transaction is waiting for one of its locks. An extension that makes transactions
     * wait for something else uses it to prevent deadlocks that the store cannot see. Any thread may call it.
     */
    boolean isBlockingOthers();

    /**
     * Locks the path as a write would, whether or not a node exists there, and returns the handle of its newest state.
     *
     * @throws ConflictException in a deadlock, or if the transaction has a snapshot and the node has changed since
     * @throws WaitException if the wait for the lock times out or is interrupted
     */
    Node getForUpdate(Fqn path);

    /** Runs work in this transaction, and undoes its writes if it throws. */
    default <T extends @Nullable Object> T atomically(Function<? super Transaction, T> work) {
        Savepoint start = savepoint();
        try {
            return work.apply(this);
        } catch (RuntimeException | Error failure) {
            if (isOpen()) {
                rollback(start);
            }
            throw failure;
        }
    }

    /**
     * Marks the present state, to {@linkplain #rollback(Savepoint) come back} to.
     *
     * @throws IllegalStateException in a transaction of {@link Store#read}
     */
    Savepoint savepoint();

    /**
     * Undoes the writes since the savepoint, which stays usable. Locks stay held.
     *
     * @throws IllegalArgumentException if it is another transaction's, or was undone by going back to an earlier one
     */
    void rollback(Savepoint savepoint);

    /** Has the participant told what becomes of this transaction from this point on. */
    void enlist(Participant participant);

    /** The rules of the store, for those who implement a {@link RuleInterceptor}. */
    Rules rules();

    /**
     * Makes the writes as durable as configured, and then visible, all at once. The transaction ends whatever the
     * outcome. An interrupt does not disturb a commit that has reached the storage.
     *
     * @throws ConflictException if it lost to another transaction
     * @throws WaitException if the wait for the lock of a counter that it adds to times out or is interrupted
     * @throws StorageException if the storage failed
     */
    void commit();

    /** Discards the writes and releases the locks. Does nothing if the transaction has ended. */
    void rollback();

    /**
     * Rolls back as after a lost conflict, so that {@link Store#update} runs the work again. It is for extensions that find a
     * conflict which the store cannot see: {@code throw tx.abort("the trigger was replaced")}.
     *
     * @return the exception to throw
     * @throws TransactionEndedException if the transaction has already ended for another reason than a conflict
     */
    ConflictException abort(String cause);

    /** Rolls back, unless the transaction has ended. */
    @Override
    default void close() {
        rollback();
    }
}
