package dev.coppice.cycle.internal;

import dev.coppice.cycle.Cycle;
import java.time.Duration;
import java.util.List;

/** The wait for everybody who was reading a domain at one moment. During a swap, they are in several cycles. */
record Grace(List<Mark> marks, long startNanos) {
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
