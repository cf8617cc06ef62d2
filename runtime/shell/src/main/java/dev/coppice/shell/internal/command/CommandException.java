package dev.coppice.shell.internal.command;

/** A command cannot do what was asked. The message names the cause and the remedy. */
public final class CommandException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public CommandException(String message) {
        super(message);
    }

    public CommandException(String message, Throwable cause) {
        super(message, cause);
    }
}
