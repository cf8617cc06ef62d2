package dev.coppice.shell.internal.command;

import dev.coppice.support.Printable;
import dev.coppice.transfer.internal.json.JsonValues;
import java.io.PrintStream;
import java.util.List;
import java.util.Map;

/** Results go to one stream and messages to the other. Neither gets a raw control character of the user's. */
public final class Output {
    private static final int FLUSH_CHARS = 16 << 10;

    private final PrintStream results;
    private final PrintStream messages;
    private final boolean json;
    private final boolean terminal;
    private final StringBuilder pending = new StringBuilder();
    private boolean liveLineShown;

    public Output(PrintStream results, PrintStream messages, boolean json, boolean terminal) {
        this.results = results;
        this.messages = messages;
        this.json = json;
        this.terminal = terminal;
    }

    /** Whether {@code --json} was given. */
    public boolean isJson() {
        return json;
    }

    /** Whether messages go to a terminal, where a line can be redrawn. */
    public boolean isTerminal() {
        return terminal;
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

    public void message(String text) {
        flush();
        checkNotInterrupted();
        messages.println(Printable.line(text));
    }

    /** On a terminal, shows a line that the next output replaces. */
    public void live(String text) {
        if (terminal && !Thread.currentThread().isInterrupted()) {
            messages.print("\r" + text + "\u001b[K");
            messages.flush();
            liveLineShown = true;
        }
    }

    public void flush() {
        if (liveLineShown) {
            live("");
            liveLineShown = false;
        }
        if (pending.length() > 0) {
            checkNotInterrupted();
            results.print(pending);
            pending.setLength(0);
            if (results.checkError()) {
                throw new CommandException("cannot write the output: it is closed, or its disk is full");
            }
        }
    }

    /** Adds text that is already printable. */
    void append(String text) {
        pending.append(text);
        if (pending.length() > FLUSH_CHARS) {
            flush();
        }
    }

    /** Gogo closes a session's terminal if an interrupted thread writes to it. */
    private static void checkNotInterrupted() {
        if (Thread.currentThread().isInterrupted()) {
            throw new CommandException("interrupted");
        }
    }
}
