package dev.coppice.support;

import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Runs a task on a thread of its own, at an interval or when asked. A failure is logged once until it recovers. */
public final class Chore implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(Chore.class.getName());

    private final Thread thread;
    private final long intervalNanos;
    private final Runnable task;
    private volatile boolean asked;
    private volatile boolean closed;

    public Chore(String name, Duration interval, Runnable task) {
        this.intervalNanos = interval.toNanos();
        this.task = task;
        this.thread = Threads.daemon(name, this::loop);
    }

    public void start() {
        thread.start();
    }

    /** Has a run start soon, after this call. Never blocks. */
    public void runSoon() {
        if (!asked) {
            asked = true;
            LockSupport.unpark(thread);
        }
    }

    /** Waits for the run under way, unless it is the caller. */
    @Override
    public void close() {
        closed = true;
        LockSupport.unpark(thread);
        if (thread != Thread.currentThread()) {
            Threads.join(thread);
        }
    }

    private void loop() {
        boolean failing = false;
        while (awaitTurn()) {
            try {
                task.run();
                failing = false;
            } catch (RuntimeException | Error failure) {
                String cause = failure.getMessage() == null ? failure.toString() : failure.getMessage();
                LOG.log(failing ? Level.DEBUG : Level.WARNING, thread.getName() + " will try again: " + cause, failure);
                failing = true;
            }
        }
    }

    private boolean awaitTurn() {
        long deadline = System.nanoTime() + intervalNanos;
        while (!asked && !closed && deadline - System.nanoTime() > 0) {
            LockSupport.parkNanos(this, deadline - System.nanoTime());
            // Only closing ends this thread, and a pending interrupt would make it spin.
            Thread.interrupted();
        }
        asked = false;
        return !closed;
    }
}
