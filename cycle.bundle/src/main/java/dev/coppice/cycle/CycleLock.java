package dev.coppice.cycle;

import org.osgi.annotation.versioning.ProviderType;

/** One thread's read lock on a domain. Only that thread may use it, and not after closing it: the object is reused. */
@ProviderType
public interface CycleLock extends AutoCloseable {
    /**
     * Gives up every cycle lock of this thread while it waits, and takes them again afterwards, also after a throw.
     * Whatever it had found before may be gone by then, and must be looked up again.
     *
     * @throws IllegalStateException if this thread does not hold this lock
     */
    void suspend(Runnable wait);

    /**
     * Undoes one {@link CycleDomain#lock}.
     *
     * @throws IllegalStateException if this thread does not hold it
     */
    @Override
    void close();
}
