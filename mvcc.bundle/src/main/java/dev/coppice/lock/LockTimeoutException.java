package dev.coppice.lock;

/** A wait for a lock ran out of time. The message names the holder. */
public final class LockTimeoutException extends LockException {
    private static final long serialVersionUID = 1L;

    public LockTimeoutException(String message) {
        super(message);
    }
}
