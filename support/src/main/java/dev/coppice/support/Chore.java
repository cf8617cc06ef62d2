package dev.coppice.support;

import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Runs a task on a thread of its own, at an interval or when asked. Of consecutive failures, only the first is a warning. */
public final class Chore implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(Chore.class.getName());

    private final Thread thread;
    private final long intervalNanos;
    private final Runnable task;

    /** Cleared before the task runs, so a request either precedes that run or causes another. */
    private volatile boolean asked;

    /** Written before the thread is unparked, so it cannot sleep through a close. */
    private volatile boolean closed;

    public Chore(String name, Duration interval, Runnable task) {
        this.intervalNanos = interval.toNanos();
        this.task = task;
        this.thread = Threads.daemon(name, this::loop);
    }

    /** A chore that runs only when it is asked to. */
    public static Chore onRequest(String name, Runnable task) {
        return new Chore(name, Duration.ofNanos(Long.MAX_VALUE), task);
    }

    public void start() {
        thread.start();
    }

    /** Requests a run that starts after this call, without waiting for the interval. Never blocks. */
    public void runSoon() {
        if (!asked) {
            asked = true;
            LockSupport.unpark(thread);
        }
    }

    /** Stops the thread, and waits for it unless the task itself is calling. */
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
        while (awaitNextRun()) {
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

    private boolean awaitNextRun() {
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
