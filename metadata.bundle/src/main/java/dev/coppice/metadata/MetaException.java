package dev.coppice.metadata;

/** A lookup or a change failed. Its holder keeps what it had. */
public class MetaException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** Creates one with a message for the user. */
    public MetaException(String message) {
        super(message);
    }
}
