package dev.coppice.store;

import org.jspecify.annotations.Nullable;

/**
 * The transaction lost to another, in a conflict, a deadlock, or over the memory that large transactions share, and is rolled
 * back. Run it again from the start, as {@link Store#update} does.
 */
public final class ConflictException extends StoreException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public ConflictException(String message) {
        super(message);
    }

    /** Creates the exception with a message and the failure behind it, if there is one. */
    public ConflictException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
