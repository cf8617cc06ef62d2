package dev.coppice.shell.internal.command;

/** The reader of a pipe has all that it wants. It ends a listing early, and is no failure. */
public final class OutputClosedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    OutputClosedException() {
        super("the output is closed");
    }
}
