package dev.coppice.store;

/** A node or an attribute that was required is missing. */
public final class NotFoundException extends StoreException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public NotFoundException(String message) {
        super(message);
    }
}
