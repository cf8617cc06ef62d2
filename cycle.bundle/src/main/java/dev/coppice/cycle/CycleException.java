package dev.coppice.cycle;

/** A reader outstayed a wait, or the wait was interrupted, in which case the thread stays interrupted. */
public final class CycleException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public CycleException(String message) {
        super(message);
    }
}
