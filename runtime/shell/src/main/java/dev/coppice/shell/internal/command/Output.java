package dev.coppice.shell.internal.command;

import dev.coppice.support.Printable;
import dev.coppice.transfer.internal.json.JsonValues;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;

/**
 * Sends results to one stream and messages to the other. A control character in the user's text is printed as an escape,
 * so that stored data cannot steer a terminal.
 */
public final class Output {
    private static final int FLUSH_CHARS = 16 << 10;

    /**
     * What is known of the two streams.
     *
     * @param errorIsTerminal whether messages go to a terminal, where a line can be redrawn
     * @param screenWidth the width of the terminal that results go to, or 0 if they go elsewhere
     * @param atPrompt whether a person reads the results at a prompt
     * @param readerMayLeave whether a failed write of results means a closed pipe, rather than a full disk
     */
    public record Channel(boolean errorIsTerminal, int screenWidth, boolean atPrompt, BooleanSupplier readerMayLeave) {}

    private final PrintStream results;
    private final PrintStream messages;
    private final boolean json;
    private final Channel channel;
    private final StringBuilder pending = new StringBuilder();
    private boolean liveLineShown;
    private boolean readerGone;

    public Output(PrintStream results, PrintStream messages, boolean json, Channel channel) {
        this.results = results;
        this.messages = messages;
        this.json = json;
        this.channel = channel;
    }

    /** Whether {@code --json} was given. */
    public boolean isJson() {
        return json;
    }

    /** Whether messages go to a terminal, where a line can be redrawn. */
    public boolean isTerminal() {
        return channel.errorIsTerminal;
    }

    public void line(String text) {
        append(Printable.line(text) + "\n");
    }

    /** Prints a value bare, or as JSON if that was asked for. */
    public void value(Object value) {
        if (json) {
            line(JsonValues.toJson(value));
        } else {
            append(Printable.text(JsonValues.toText(value)) + "\n");
        }
    }

    /** Prints names and values as two columns, or as one object. */
    public void properties(String nameHeading, Map<String, ?> values) {
        if (json) {
            value(values);
        } else {
            Table table = table(nameHeading, "value");
            values.forEach(table::row);
            table.end();
        }
    }

    /** Starts a table, or an array of objects that have the columns as members. */
    public Table table(String... columns) {
        return new Table(this, List.of(columns));
    }

    /** Returns a stream for the UTF-8 bytes of a file. They go out unchanged, except to a terminal. */
    public OutputStream fileContent() {
        ControlFilter filter = new ControlFilter();
        return new OutputStream() {
            @Override
            public void write(int oneByte) {
                write(new byte[] {(byte) oneByte}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) {
                Output.this.flush();
                checkNotInterrupted();
                if (screenWidth() > 0) {
                    results.writeBytes(filter.escape(bytes, offset, length));
                } else {
                    results.write(bytes, offset, length);
                }
                checkWritten();
                requireReader();
            }
        };
    }

    /** Prints a line on standard error, even after an interrupt: it may say what the interrupted work has left. */
    public void message(String text) {
        // Gogo closes a stream that an interrupted thread writes to.
        boolean interrupted = Thread.interrupted();
        try {
            flush();
            messages.println(Printable.line(text));
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** On a terminal, shows a line that the next output replaces. */
    public void live(String text) {
        if (isTerminal() && !Thread.currentThread().isInterrupted()) {
            messages.print("\r" + text + "\u001b[K");
            messages.flush();
            liveLineShown = true;
        }
    }

    /** Writes what is pending. Once a pipe is closed, results are dropped. */
    public void flush() {
        if (liveLineShown) {
            live("");
            liveLineShown = false;
        }
        if (pending.length() > 0 && !readerGone) {
            checkNotInterrupted();
            results.print(pending);
            pending.setLength(0);
            checkWritten();
        }
        pending.setLength(0);
    }

    int screenWidth() {
        return channel.screenWidth;
    }

    boolean isAtPrompt() {
        return channel.atPrompt;
    }

    /** Ends work that only produces output, if nobody reads that any more. */
    void requireReader() {
        if (readerGone) {
            throw new OutputClosedException();
        }
    }

    /** Adds text that is already printable. */
    void append(String text) {
        pending.append(text);
        if (pending.length() > FLUSH_CHARS) {
            flush();
        }
    }

    private void checkWritten() {
        if (results.checkError()) {
            checkNotInterrupted();
            if (!channel.readerMayLeave.getAsBoolean()) {
                throw new CommandException("cannot write the output: it is closed, or its disk is full");
            }
            readerGone = true;
        }
    }

    private static void checkNotInterrupted() {
        if (Thread.currentThread().isInterrupted()) {
            throw new CommandException("interrupted");
        }
    }
}
