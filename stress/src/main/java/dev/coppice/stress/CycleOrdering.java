package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.cycle.Cycle;
import dev.coppice.cycle.internal.MiniCycles;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** A writer unlinks with a plain write, and frees once the cycle has passed. A reader must not meet the freed object. */
@JCStressTest
@Outcome(id = "0, 1", expect = FORBIDDEN, desc = "use after free")
@Outcome(expect = ACCEPTABLE)
@State
public class CycleOrdering {
    private final Cycle cycle = new MiniCycles().cycleFor("stress");
    private int unlinked;
    private volatile int freed;

    @Actor
    public void reader(II_Result seen) {
        int ticket = cycle.enter();
        seen.r1 = unlinked;
        seen.r2 = freed;
        cycle.leave(ticket);
    }

    @Actor
    public void writer() {
        unlinked = 1;
        if (cycle.hasPassed(cycle.mark())) {
            freed = 1;
        }
    }
}
