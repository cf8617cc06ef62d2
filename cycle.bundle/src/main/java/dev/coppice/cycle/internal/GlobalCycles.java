package dev.coppice.cycle.internal;

import dev.coppice.cycle.Cycle;
import dev.coppice.cycle.CycleStrategy;

/** One cycle for all domains, pumped by the manager's thread. Retiring is cheapest, and any slow reader delays all. */
public final class GlobalCycles implements CycleStrategy {
    public static final String NAME = "global";

    private final Cycle cycle = new CountedCycle();

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public Cycle cycleFor(String domain) {
        return cycle;
    }

    @Override
    public boolean writersPump() {
        return false;
    }
}
