package dev.coppice.lock;

/** A wait for a lock ran out of time. The message names the holder. */
public final class LockTimeoutException extends LockException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public LockTimeoutException(String message) {
        super(message);
    }
}
