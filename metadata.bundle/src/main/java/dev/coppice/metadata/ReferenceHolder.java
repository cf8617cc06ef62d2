package dev.coppice.metadata;

import org.osgi.annotation.versioning.ProviderType;

/** An interest in objects, which may be altered and dropped meanwhile. One thread may use it at a time. */
@ProviderType
public interface ReferenceHolder extends AutoCloseable {
    /**
     * Keeps the object and all that it depends on from being disposed of.
     *
     * @throws IllegalStateException if it has been already
     */
    void add(MetaObject object);

    /** Ends the interest. Closing again does nothing. */
    @Override
    void close();
}
