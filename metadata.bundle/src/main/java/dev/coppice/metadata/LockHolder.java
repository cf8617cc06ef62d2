package dev.coppice.metadata;

import org.osgi.annotation.versioning.ProviderType;

/** The objects that one statement uses. One thread may use it at a time. */
@ProviderType
public interface LockHolder extends AutoCloseable {
    /** The number by which it is listed and killed. */
    long id();

    /**
     * Returns the object, compiled if need be, and holds it with all that it depends on. A failure holds nothing new.
     *
     * @throws UnknownObjectException if it, or something it depends on, does not exist
     * @throws ObjectInUseException if a change is in the way
     * @throws MetaException if this holder was killed, or the wait was interrupted
     * @throws RuntimeException whatever a loader threw
     */
    MetaObject lookup(MetaName name);

    /** False if it was killed, something it holds is invalid, or the strategy has changed. Release it and look up again. */
    boolean isCurrent();

    /** Lets go of everything, and stays usable. */
    void release();

    /** Lets go of everything for good. Closing again does nothing. */
    @Override
    void close();
}
