package dev.coppice.metadata;

/** There is no object of that name, or no loader for its kind. */
public final class UnknownObjectException extends MetaException {
    private static final long serialVersionUID = 1L;

    /** Creates one with a message that names the object. */
    public UnknownObjectException(String message) {
        super(message);
    }
}
