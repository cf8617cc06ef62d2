package dev.coppice.metadata;

import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** Keeps versions of objects usable without locking them, so they may be altered and dropped meanwhile. One thread may use it at a time. */
@ProviderType
public interface ReferenceHolder extends AutoCloseable {
    /**
     * Keeps the object and all that it depends on from being disposed of.
     *
     * @throws IllegalStateException if it has been disposed of already, or this holder is closed
     */
    void add(MetaObject object);

    /**
     * Returns the committed version of an object, compiled if need be, and keeps it as {@link #add} does. It never waits:
     * the result is empty while a change of the object is committing, or another thread is compiling it.
     *
     * @throws UnknownObjectException if it, or something it depends on, does not exist
     * @throws IllegalStateException if this holder is closed
     * @throws RuntimeException whatever a loader threw
     */
    Optional<MetaObject> tryLookup(MetaName name);

    /** Releases every object. Closing again does nothing. */
    @Override
    void close();
}
