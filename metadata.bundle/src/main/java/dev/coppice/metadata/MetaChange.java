package dev.coppice.metadata;

import java.util.function.BooleanSupplier;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The write locks of one transaction. The definitions themselves are the caller's to store: lock, write them, call
 * {@link #prepare}, commit them, and call {@link #commit}. One thread may use it at a time.
 */
@ProviderType
public interface MetaChange extends AutoCloseable {
    /**
     * Locks a name in order to create or alter it. Waits for other changes of it, and for those who hold it locked.
     *
     * @throws ObjectInUseException if the wait times out, would deadlock or yields, or this attachment itself blocks it
     * @throws MetaException if the wait is interrupted
     */
    void lock(MetaName name);

    /**
     * Locks a name in order to drop it, and marks the object as {@linkplain MetaObject#isDropping dropping}.
     *
     * @throws ObjectInUseException as {@link #lock} does
     * @throws MetaException if the wait is interrupted
     */
    void lockToDrop(MetaName name);

    /** Has later waits for a lock end early once the condition is true, as {@link LockHolder#yieldWhen} describes. */
    void yieldWhen(BooleanSupplier condition);

    /** Returns a mark of the locks so far. */
    int savepoint();

    /**
     * Releases the locks that were taken since the mark.
     *
     * @throws IndexOutOfBoundsException if it is no mark of this change, or lies beyond an earlier rollback
     */
    void rollback(int savepoint);

    /**
     * Blocks all lookups of the locked objects, here and in other processes, so that none sees half of the change.
     *
     * @throws ObjectInUseException if another process keeps one locked
     */
    void prepare();

    /** Invalidates the locked objects and their dependents, and releases the locks. */
    void commit();

    /** Releases any locks that are left, and invalidates nothing unless it was prepared. */
    @Override
    void close();
}
