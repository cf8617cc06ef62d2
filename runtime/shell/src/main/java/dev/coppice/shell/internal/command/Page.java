package dev.coppice.shell.internal.command;

import java.util.Iterator;
import java.util.function.Consumer;

/** The part of a listing that is shown. At a prompt a long listing stops, and says how to go on. */
public final class Page {
    public static final String OPTIONS = "[--skip N] [--all]";

    private static final int ROWS_AT_PROMPT = 100;

    private final Output out;
    private final long skip;
    private final long limit;
    private final boolean stopsEarly;
    private boolean more;

    /** Reads {@link #OPTIONS} and {@code --limit}. */
    public Page(Call call) {
        out = call.out();
        skip = call.number("--skip", 0, Long.MAX_VALUE, 0);
        stopsEarly = out.isAtPrompt() && !out.isJson() && !call.has("--all") && !call.has("--limit");
        limit = stopsEarly ? ROWS_AT_PROMPT : call.number("--limit", 0, Long.MAX_VALUE, Long.MAX_VALUE);
    }

    /** How many rows {@link #show} reads at most. */
    public long rowsNeeded() {
        return limit == Long.MAX_VALUE ? limit : skip + limit + (stopsEarly ? 1 : 0);
    }

    /** Passes on the rows of this page. */
    public <T> void show(Iterator<T> rows, Consumer<T> printer) {
        for (long read = 0; read - skip < limit && rows.hasNext(); read++) {
            T row = rows.next();
            if (read >= skip) {
                printer.accept(row);
            }
            out.requireReader();
        }
        if (stopsEarly && rows.hasNext()) {
            rows.next();
            // Asking once more lets a query that was limited to rowsNeeded() end, and give its notes.
            boolean unused = rows.hasNext();
            more = true;
        }
    }

    /** Called after the last row is printed. */
    public void end() {
        if (more) {
            out.message("stopped after " + limit + " rows; --skip " + (skip + limit)
                    + " shows the next ones, and --all shows all");
        }
    }
}
