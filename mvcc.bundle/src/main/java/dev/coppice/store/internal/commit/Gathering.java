package dev.coppice.store.internal.commit;

import java.util.function.IntSupplier;
import java.util.function.LongSupplier;

/**
 * Decides how long a leader waits for more commits before it starts a slow turn, such as one with a sync.
 *
 * <p>Threads that commit in a loop come back just after the next leader has started without them. They then settle into two
 * groups that take turns, and each sync serves only half of them. So a leader waits for as many commits as the last turn saw
 * in all, but for less than that turn took. If they do not come, it tries again ever more seldom. Only the leader uses this.
 */
final class Gathering {
    private static final long LONGEST_WAIT_NANOS = 2_000_000;
    private static final int MOST_SKIPPED_TURNS = 256;

    private int expected;
    private long deadlineNanos;

    /** The turns left that start without waiting. */
    private int turnsToSkip;

    /** How many turns were skipped after the last wait that was in vain. */
    private int backOff;

    /**
     * Notes the end of a slow turn.
     *
     * @param commits those that it served, and those that are waiting for the next
     */
    void afterTurn(int commits, long startNanos, long endNanos) {
        turnsToSkip = Math.max(0, turnsToSkip - 1);
        expected = turnsToSkip == 0 ? commits : 0;
        deadlineNanos = endNanos + Math.min(LONGEST_WAIT_NANOS, endNanos - startNanos);
    }

    /** Returns when the expected commits are queued, or the time for them is up. */
    @SuppressWarnings("ThreadPriorityCheck") // Nothing depends on what the scheduler makes of the yield.
    void await(IntSupplier queued, LongSupplier clock) {
        int wanted = expected;
        expected = 0;
        int atStart = queued.getAsInt();
        if (atStart >= wanted || clock.getAsLong() - deadlineNanos >= 0) {
            return;
        }
        while (queued.getAsInt() < wanted && clock.getAsLong() - deadlineNanos < 0) {
            // They need a processor more than this thread does, and a timed park would oversleep.
            Thread.yield();
        }
        boolean paidOff = 2 * (queued.getAsInt() - atStart) >= wanted - atStart;
        backOff = paidOff ? 0 : Math.min(MOST_SKIPPED_TURNS, 2 * backOff + 1);
        turnsToSkip = backOff;
    }
}
