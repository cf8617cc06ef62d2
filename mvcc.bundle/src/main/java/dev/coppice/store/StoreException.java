package dev.coppice.store;

import org.jspecify.annotations.Nullable;

/** An operation on the store failed. Of its subtypes, only {@link ConflictException} is cured by trying again. */
public class StoreException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public StoreException(String message) {
        super(message);
    }

    public StoreException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
