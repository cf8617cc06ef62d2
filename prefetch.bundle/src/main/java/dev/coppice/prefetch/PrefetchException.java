package dev.coppice.prefetch;

/** A batch could not be fetched. The cause is what its source threw, or the interrupt, after which the thread stays interrupted. */
public final class PrefetchException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** Creates one with what the source threw, or the interrupt, as its cause. */
    public PrefetchException(String message, Throwable cause) {
        super(message, cause);
    }
}
