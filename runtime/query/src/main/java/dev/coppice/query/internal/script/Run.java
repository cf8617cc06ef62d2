package dev.coppice.query.internal.script;

import dev.coppice.store.Transaction;
import dev.coppice.store.WaitException;
import dev.coppice.support.Deadline;
import dev.coppice.support.SettingValues;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One evaluation of a script, including all that it calls: its transaction, and its budgets of time, stack depth and
 * memory. Used by one thread.
 */
public final class Run {
    /** Handling this many bytes counts as one step of work. */
    static final int BYTES_PER_STEP = 64;

    /** In levels of syntax, summed over the calls. A typical function can call itself about 200 deep. */
    private static final int MAX_DEPTH = 1200;

    private static final long MAX_VALUE_BYTES = 8 << 20;
    private static final int STEPS_BETWEEN_TIME_CHECKS = 1024;

    private final Transaction transaction;
    private final Map<String, ?> parameters;
    private final Duration timeLimit;
    private final long memoryLimit = Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 8);
    private @Nullable Deadline deadline;
    private @Nullable Observer observer;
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

    /** Has the filters that this run evaluates report to the observer. Returns this run. */
    public Run observedBy(Observer newObserver) {
        observer = newObserver;
        return this;
    }

    /** Counts work, and checks the time now and then. Most filters finish before the clock is first read. */
    public void step(long work) {
        steps += work;
        if (steps >= STEPS_BETWEEN_TIME_CHECKS) {
            checkTime();
        }
    }

    /** Fails if the time limit has passed since the first check, or if the thread is interrupted. */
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

    /** Counts a new value against the memory limits, and returns it. */
    public <T> T made(T value) {
        long bytes = Values.weigh(value);
        checkSize(bytes);
        allocated += bytes;
        if (allocated > memoryLimit) {
            throw new ScriptError("it used more than " + (memoryLimit >> 20) + "m of memory");
        }
        step(bytes / BYTES_PER_STEP);
        return value;
    }

    static void checkSize(long bytes) {
        if (bytes > MAX_VALUE_BYTES) {
            throw new ScriptError("it made a value larger than " + SettingValues.formatSize(MAX_VALUE_BYTES));
        }
    }

    /** Counts the work of comparing a list or a map with another value. */
    void stepForComparing(Object a, @Nullable Object b) {
        if (a instanceof List || a instanceof Map) {
            // Two sets are compared item by item, which takes the product of their sizes.
            long passes = b instanceof SetValue set ? set.size() : a instanceof SetValue own ? own.size() : 1;
            step(passes * Values.weigh(a) / BYTES_PER_STEP);
        }
    }

    @Nullable
    Object parameter(String name) {
        return parameters.get(name);
    }

    @Nullable
    Observer observer() {
        return observer;
    }

    void attributeRead(String name, boolean present) {
        if (observer != null) {
            observer.attributeRead(name, present);
        }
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
