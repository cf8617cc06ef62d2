package dev.coppice.cluster.internal.database;

import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Keeps a thread's interrupt from the pool and the driver, which give up when they see one, and restores it afterwards. */
public final class Interrupts {
    interface Step<T> {
        T run() throws SQLException;
    }

    private Interrupts() {}

    /** Waits for about that long, also if the thread was interrupted before. */
    public static void pause(Duration duration) {
        boolean interrupted = Thread.interrupted();
        LockSupport.parkNanos(duration.toNanos());
        restore(interrupted);
    }

    static <T> T deferredDuring(Step<T> step) throws SQLException {
        boolean interrupted = Thread.interrupted();
        try {
            return step.run();
        } finally {
            restore(interrupted);
        }
    }

    /** Runs a step that has no effect when it fails, and runs it again if an interrupt came while it failed. */
    static <T> T repeatIfInterrupted(Step<T> step) throws SQLException {
        boolean interrupted = Thread.interrupted();
        try {
            while (true) {
                try {
                    return step.run();
                } catch (SQLException failure) {
                    if (!Thread.interrupted()) {
                        throw failure;
                    }
                    interrupted = true;
                }
            }
        } finally {
            restore(interrupted);
        }
    }

    static void restore(boolean interrupted) {
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
