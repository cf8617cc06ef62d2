package dev.coppice.lock;

/** Owners wait for each other, and this one must give way: close it and start again. The message names the cycle. */
public final class DeadlockException extends LockException {
    private static final long serialVersionUID = 1L;

    /** Creates the exception with a message that names the cause. */
    public DeadlockException(String message) {
        super(message);
    }
}
