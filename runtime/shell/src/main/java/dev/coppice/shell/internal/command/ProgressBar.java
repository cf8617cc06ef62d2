package dev.coppice.shell.internal.command;

import dev.coppice.store.Progress;
import dev.coppice.transfer.Observer;
import java.util.Locale;

/** Shows how long work is getting on: notices always, and a bar on a terminal. */
public final class ProgressBar implements Observer {
    private static final int WIDTH = 30;
    private static final long REDRAW_NANOS = 100_000_000;

    private final Output out;
    private long drawnAt = System.nanoTime();

    public ProgressBar(Output out) {
        this.out = out;
    }

    @Override
    public void notice(String message) {
        out.message("note: " + message);
    }

    @Override
    public void progress(String stage, long count, double fraction) {
        if (Thread.currentThread().isInterrupted()) {
            throw new CommandException("interrupted");
        }
        if (System.nanoTime() - drawnAt > REDRAW_NANOS) {
            drawnAt = System.nanoTime();
            out.live(String.format(Locale.ROOT, "%s %s%,d", stage, bar(fraction), count));
        }
    }

    /** Returns the bar for an operation of the store, with a word such as {@code removing} before it. */
    public Progress labelled(String stage) {
        return (done, total) -> progress(stage, done, total > 0 ? (double) done / total : Double.NaN);
    }

    private static String bar(double fraction) {
        if (Double.isNaN(fraction)) {
            return "";
        }
        int done = (int) (Math.min(1, fraction) * WIDTH);
        return "[" + "#".repeat(done) + "-".repeat(WIDTH - done) + "] " + (int) (fraction * 100) + "% ";
    }
}
