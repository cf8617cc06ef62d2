package dev.coppice.lock;

/** Owners wait for each other, and this one must give way: close it and start again. The message names the cycle. */
public final class DeadlockException extends LockException {
    private static final long serialVersionUID = 1L;

    public DeadlockException(String message) {
        super(message);
    }
}
