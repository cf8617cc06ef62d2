package dev.coppice.shell.internal.load;

import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.support.Deadline;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** The command {@code coppice:load}: runs transfers between accounts, and draws their rate and latency as it goes. */
public final class LoadCommand {
    public static final Command COMMAND = new Command(
            "coppice:load", "[--seconds N] [--threads N] [--swap] [--json]", """
            Run bank transfers on a scratch subtree, with live figures
            --swap keeps swapping every strategy meanwhile, and restores them.""", call -> new LoadCommand(call).run());

    private static final Duration ROW_DURATION = Duration.ofMillis(500);
    private static final long SWAP_PAUSE_NANOS = 20_000_000;
    private static final int BAR_WIDTH = 24;

    private final Call call;
    private final Latencies total = new Latencies();
    private long bestRate = 1;

    private LoadCommand(Call call) {
        this.call = call;
    }

    private void run() {
        Duration length = Duration.ofSeconds(call.number("--seconds", 1, 86_400, 5));
        int threads = (int) call.number("--threads", 1, 256, 4);
        try (Transfers transfers = new Transfers(call.store());
                Swapper swapper = new Swapper(call.services())) {
            Deadline end = Deadline.after(length);
            boolean balanced = true;
            transfers.start(threads);
            while (!end.hasPassed() && !Thread.currentThread().isInterrupted()) {
                balanced &= runRow(transfers, swapper, end);
            }
            transfers.stop();
            transfers.drainLatenciesInto(total);
            report(
                    transfers,
                    swapper.completed(),
                    balanced && transfers.isBalanced(),
                    System.nanoTime() - end.startNanos());
        }
    }

    /** Lets the load run for one row of the chart, draws the row, and says whether the accounts were balanced. */
    private boolean runRow(Transfers transfers, Swapper swapper, Deadline end) {
        Deadline row = Deadline.after(end.left().compareTo(ROW_DURATION) < 0 ? end.left() : ROW_DURATION);
        boolean balanced = transfers.isBalanced();
        StringBuilder marks = new StringBuilder();
        while (!row.hasPassed() && !Thread.currentThread().isInterrupted()) {
            LockSupport.parkNanos(SWAP_PAUSE_NANOS);
            if (call.has("--swap")) {
                swapper.swapNext().ifPresent(name -> marks.append(name.charAt(0)));
            }
        }
        Latencies latest = transfers.drainLatenciesInto(total);
        long rate = Math.round(latest.count() * 1e9 / (System.nanoTime() - row.startNanos()));
        bestRate = Math.max(bestRate, rate);
        if (call.out().isTerminal() && !call.out().isJson()) {
            call.out()
                    .message(String.format(
                                    Locale.ROOT,
                                    "%-" + BAR_WIDTH + "s %,8d/s  p50 %,6dµs  p99 %,7dµs  %s",
                                    "█".repeat((int) (BAR_WIDTH * rate / bestRate)),
                                    rate,
                                    latest.percentileMicros(0.5),
                                    latest.percentileMicros(0.99),
                                    marks.isEmpty() ? "" : "⇄ " + marks)
                            .stripTrailing());
        }
        return balanced;
    }

    private void report(Transfers transfers, long swaps, boolean balanced, long nanos) {
        Map<String, Object> figures = new LinkedHashMap<>();
        figures.put("commits", total.count());
        figures.put("failed", transfers.failures());
        figures.put("swaps", swaps);
        figures.put("balanced", balanced);
        figures.put("commitsPerSecond", Math.round(total.count() * 1e9 / nanos));
        figures.put("p50Micros", total.percentileMicros(0.5));
        figures.put("p99Micros", total.percentileMicros(0.99));
        call.out().properties("figure", figures);
        RuntimeException failure = transfers.lastFailure();
        if (failure != null || !balanced) {
            throw new CommandException(
                    failure == null
                            ? "the accounts did not balance"
                            : "some transfers failed, the last with: " + failure.getMessage());
        }
    }
}
