package dev.coppice.metadata;

/** Others hold an object, and waiting did not or could not help. The message names them. */
public final class ObjectInUseException extends MetaException {
    private static final long serialVersionUID = 1L;

    public ObjectInUseException(String message) {
        super(message);
    }
}
