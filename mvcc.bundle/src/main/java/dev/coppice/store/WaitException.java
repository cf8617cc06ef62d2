package dev.coppice.store;

import org.jspecify.annotations.Nullable;

/** A wait, usually for a lock, timed out or was interrupted. The thread stays interrupted, and the transaction stays open. */
public final class WaitException extends StoreException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public WaitException(String message) {
        super(message);
    }

    /** Creates the exception with a message and the failure behind it, if there is one. */
    public WaitException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
