package dev.coppice.prefetch;

/** A batch could not be had. The cause is what its source threw, or the interrupt, after which the thread stays interrupted. */
public final class PrefetchException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public PrefetchException(String message, Throwable cause) {
        super(message, cause);
    }
}
