package dev.coppice.query.internal.script;

import dev.coppice.store.Transaction;
import dev.coppice.store.WaitException;
import dev.coppice.support.Deadline;
import dev.coppice.support.SettingValues;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One evaluation with all that it calls: its transaction, and what is left of its time, depth and memory. */
public final class Run {
    /** In levels of syntax, summed over the calls. A typical function can call itself about 200 deep. */
    private static final int MAX_DEPTH = 1200;

    private static final long MAX_VALUE_BYTES = 8 << 20;
    private static final int STEPS_PER_CLOCK = 1024;

    final Transaction transaction;
    final Map<String, ?> parameters;

    private final Duration timeLimit;
    private final long memoryLimit = Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 8);
    private @Nullable Deadline deadline;
    private long allocated;
    private long steps;
    private int depth;

    public Run(Transaction transaction, Map<String, ?> parameters, Duration timeLimit) {
        this.transaction = transaction;
        this.parameters = parameters;
        this.timeLimit = timeLimit;
    }

    public Transaction transaction() {
        return transaction;
    }

    /** Counts work. Most filters finish before the clock is first read. */
    public void step(long work) {
        steps += work;
        if (steps >= STEPS_PER_CLOCK) {
            checkTime();
        }
    }

    public void checkTime() {
        steps = 0;
        if (deadline == null) {
            deadline = Deadline.after(timeLimit);
        } else if (deadline.hasPassed()) {
            throw new ScriptError("it ran for more than " + SettingValues.formatDuration(timeLimit)
                    + "; see the setting query.timeout");
        }
        if (Thread.currentThread().isInterrupted()) {
            throw new WaitException("interrupted while a script ran");
        }
    }

    /** Accounts for a value that was just made. */
    public <T> T made(T value) {
        reserve(Values.weigh(value));
        return value;
    }

    void reserve(long bytes) {
        allocated += bytes;
        if (bytes > MAX_VALUE_BYTES || allocated > memoryLimit) {
            throw new ScriptError(
                    bytes > MAX_VALUE_BYTES
                            ? "it made a value larger than " + SettingValues.formatSize(MAX_VALUE_BYTES)
                            : "it used more than " + (memoryLimit >> 20) + "m of memory");
        }
        step(bytes / 64);
    }

    void enter(int levels) {
        depth += levels;
        step(1);
        if (depth > MAX_DEPTH) {
            throw new ScriptError("its calls are nested too deeply");
        }
    }

    void leave(int levels) {
        depth -= levels;
    }
}
