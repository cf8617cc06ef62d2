package dev.coppice.support;

import java.time.Duration;

/** A time-out that several waits share. */
public record Deadline(Duration timeout, long startNanos) {
    public static Deadline after(Duration timeout) {
        return new Deadline(timeout, System.nanoTime());
    }

    /** Never negative. */
    public Duration left() {
        Duration left = timeout.minusNanos(System.nanoTime() - startNanos);
        return left.isNegative() ? Duration.ZERO : left;
    }

    public boolean hasPassed() {
        return left().isZero();
    }
}
