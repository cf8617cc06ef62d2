package dev.coppice.metadata;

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
     * @throws ObjectInUseException if the time runs out, the wait could never end, or this attachment is in the way
     * @throws MetaException if the wait is interrupted
     */
    void lock(MetaName name);

    /** Does {@link #lock}, and marks the object as {@linkplain MetaObject#isDropping dropping}. */
    void lockToDrop(MetaName name);

    /** Returns a mark of the locks so far. */
    int savepoint();

    /** Releases the locks that were taken since the mark. */
    void rollback(int savepoint);

    /**
     * Holds all lookups of the locked objects back, here and in other processes, so that none meets a part of the change.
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
