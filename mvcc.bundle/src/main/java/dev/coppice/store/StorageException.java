package dev.coppice.store;

import org.jspecify.annotations.Nullable;

/**
 * The storage cannot be opened, read or written, or is damaged. A commit that throws this has no effect, unless the process
 * dies before the storage recovers: then it may turn up, whole.
 */
public final class StorageException extends StoreException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public StorageException(String message) {
        super(message);
    }

    /** Creates the exception with a message and the failure behind it, if there is one. */
    public StorageException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
