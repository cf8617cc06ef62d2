package dev.coppice.lock;

/** A lock was not granted. The owner keeps the locks it had, unless this is a {@link LockLostException}. */
public class LockException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public LockException(String message) {
        super(message);
    }
}
