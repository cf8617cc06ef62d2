package dev.coppice.shell.internal.control;

/** The variables of a Gogo session through which a launcher tells the commands where their output goes. */
public final class SessionVariables {
    /** A {@code Boolean}: whether standard error is a terminal. */
    public static final String ERROR_IS_TERMINAL = ".coppice.terminal";

    /** An {@code IntSupplier} of the width of the terminal. Set only if standard output is one. */
    public static final String SCREEN_WIDTH = ".coppice.width";

    /** True if a person is typing the commands. */
    public static final String AT_PROMPT = ".coppice.prompt";

    /** A {@code BooleanSupplier}: whether the reader of standard output has gone away. */
    public static final String OUTPUT_CLOSED = ".coppice.outputClosed";

    /** True once a command of the current line has failed before the end of a pipe. Gogo itself would go on. */
    public static final String FAILED_IN_PIPE = ".coppice.failedInPipe";

    private SessionVariables() {}
}
