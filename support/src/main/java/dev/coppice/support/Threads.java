package dev.coppice.support;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Starts and awaits background threads. */
public final class Threads {
    private Threads() {}

    /** Returns a thread that is not started yet, and that will not keep the JVM alive. */
    public static Thread daemon(String name, Runnable work) {
        Thread thread = new Thread(null, work, name, 0, false);
        thread.setDaemon(true);
        // The creator's context loader could belong to a bundle that is refreshed long before this thread ends.
        thread.setContextClassLoader(Threads.class.getClassLoader());
        return thread;
    }

    /** Waits for the thread to end, and says whether it did. An interrupt does not end the wait, and stays set. */
    public static boolean join(Thread thread, Duration timeout) {
        boolean interrupted = false;
        long deadline = System.nanoTime() + timeout.toNanos();
        while (thread.isAlive() && deadline - System.nanoTime() > 0) {
            try {
                TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return !thread.isAlive();
    }

    /** Waits for as long as the thread takes. */
    public static void join(Thread thread) {
        join(thread, Duration.ofNanos(Long.MAX_VALUE));
    }
}
