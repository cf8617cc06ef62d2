package dev.coppice.disk.internal.io;

import java.util.concurrent.locks.LockSupport;

/** Waiting that an interrupt neither shortens nor is lost to. */
public final class Pause {
    private Pause() {}

    public static void forNanos(long nanos) {
        long end = System.nanoTime() + nanos;
        boolean interrupted = false;
        for (long left = nanos; left > 0; left = end - System.nanoTime()) {
            interrupted |= Thread.interrupted();
            LockSupport.parkNanos(left);
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
