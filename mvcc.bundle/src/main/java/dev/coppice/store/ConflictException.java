package dev.coppice.store;

import org.jspecify.annotations.Nullable;

/** The transaction lost to another, in a conflict or a deadlock, and is rolled back. Run it again from the start, as {@link Store#update} does. */
public final class ConflictException extends StoreException {
    private static final long serialVersionUID = 1L;

    public ConflictException(String message) {
        super(message);
    }

    public ConflictException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
