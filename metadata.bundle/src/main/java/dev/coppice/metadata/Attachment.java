package dev.coppice.metadata;

import org.osgi.annotation.versioning.ProviderType;

/**
 * One user of the registry. It never waits for itself: a request that one of its own holders or changes blocks fails at
 * once. Safe for any number of threads.
 */
@ProviderType
public interface Attachment {
    /** Creates a holder, which listings and errors call by its label. */
    LockHolder newLockHolder(String label);

    /** Starts to alter, create or drop objects, on behalf of one transaction. */
    MetaChange newChange(String label);
}
