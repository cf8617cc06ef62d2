package dev.coppice.cycle;

/** A wait for readers timed out or was interrupted, or a purgatory is full. An interrupted thread stays interrupted. */
public final class CycleException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** Creates one whose message names the domain and what was awaited. */
    public CycleException(String message) {
        super(message);
    }
}
