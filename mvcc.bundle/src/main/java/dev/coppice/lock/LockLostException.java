package dev.coppice.lock;

/** The owner's link to a {@link RemoteLockTable}'s authority broke, so others may have its locks. Close it and start again. */
public final class LockLostException extends LockException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public LockLostException(String message) {
        super(message);
    }
}
