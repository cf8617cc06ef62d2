package dev.coppice.cycle.internal;

import dev.coppice.cycle.Cycle;
import dev.coppice.cycle.CycleStrategy;
import org.osgi.service.component.annotations.Component;

/** A cycle for each domain, pumped by its writers. Clean-up is prompt, and a slow reader delays its own domain alone. */
@Component
public final class MiniCycles implements CycleStrategy {
    @Override
    public String name() {
        return "mini";
    }

    @Override
    public Cycle cycleFor(String domain) {
        return new CountedCycle();
    }

    @Override
    public boolean writersPump() {
        return true;
    }
}
