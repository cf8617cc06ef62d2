package dev.coppice.store;

import org.jspecify.annotations.Nullable;

/** An operation on the store failed. Of its subtypes, only {@link ConflictException} is cured by trying again. */
public class StoreException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public StoreException(String message) {
        super(message);
    }

    /** Creates the exception with a message and the failure behind it, if there is one. */
    public StoreException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
