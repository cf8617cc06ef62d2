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
     * True if the wait was ended so that others can go on, and may succeed once the caller has released its locks. That is
     * so when it met its {@linkplain LockHolder#yieldWhen yield condition}, and when it closed a deadlock, unless it is a
     * change that its own attachment's read locks would block again.
     */
    public boolean isRetryable() {
        return retryable;
    }
}
