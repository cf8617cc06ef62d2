package dev.coppice.metadata;

/** Others hold an object, and waiting did not or could not help. The message names them. */
public final class ObjectInUseException extends MetaException {
    private static final long serialVersionUID = 1L;

    private final boolean retryable;

    /** Creates one that is not {@linkplain #isRetryable retryable}. */
    public ObjectInUseException(String message) {
        this(message, false);
    }

    /** Creates one that says whether it is {@linkplain #isRetryable retryable}. */
    public ObjectInUseException(String message, boolean retryable) {
        super(message);
        this.retryable = retryable;
    }

    /**
     * True if the wait was ended so that others can go on: it closed a deadlock through the caller's own write locks, or
     * met its {@linkplain MetaChange#yieldWhen yield condition}. The caller should release its locks and start again.
     */
    public boolean isRetryable() {
        return retryable;
    }
}
