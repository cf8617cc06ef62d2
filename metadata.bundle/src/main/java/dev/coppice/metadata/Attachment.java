package dev.coppice.metadata;

import org.osgi.annotation.versioning.ProviderType;

/**
 * One user of the registry. It never waits for itself: where one of its holders or changes is in the way of another, that
 * one fails at once. Safe for any number of threads.
 */
@ProviderType
public interface Attachment {
    /** Creates a holder, which listings and errors call by its label. */
    LockHolder newLockHolder(String label);

    /** Starts to alter, create or drop objects, on behalf of one transaction. */
    MetaChange newChange(String label);
}
