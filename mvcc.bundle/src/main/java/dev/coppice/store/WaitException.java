package dev.coppice.store;

import org.jspecify.annotations.Nullable;

/** A wait, usually for a lock, timed out or was interrupted. The thread stays interrupted, and the transaction stays open. */
public final class WaitException extends StoreException {
    private static final long serialVersionUID = 1L;

    public WaitException(String message) {
        super(message);
    }

    public WaitException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
