package dev.coppice.cycle.internal;

import dev.coppice.cycle.Cycle;
import java.time.Duration;
import java.util.List;

/** Lasts until every reader that was in a domain at its start has left. During a swap, they are in several cycles. */
record GracePeriod(List<Mark> marks, long startNanos) {
    record Mark(Cycle cycle, long stamp) {
        static Mark now(Cycle cycle) {
            return new Mark(cycle, cycle.mark());
        }

        boolean hasPassed() {
            return cycle.hasPassed(stamp);
        }
    }

    boolean isOver() {
        return marks.stream().allMatch(Mark::hasPassed);
    }

    Duration age() {
        return Duration.ofNanos(System.nanoTime() - startNanos);
    }
}
