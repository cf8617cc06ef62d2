package dev.coppice.transfer.internal.cells;

/** A cell does not fit its column's type, or has two readings. The message names the option that settles it. */
public final class CellException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    CellException(String message) {
        super(message);
    }
}
