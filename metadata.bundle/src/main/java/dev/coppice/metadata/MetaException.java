package dev.coppice.metadata;

/** A lookup or a change failed. Its holder keeps what it had. */
public class MetaException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public MetaException(String message) {
        super(message);
    }
}
