package dev.coppice.cycle.internal;

import dev.coppice.cycle.Cycle;
import dev.coppice.cycle.CycleStrategy;

/** Runs a hook as a reader is about to enter. With {@code ignoresReaders}, every grace period is over at once. */
record TestStrategy(String name, Runnable beforeEntry, boolean ignoresReaders) implements CycleStrategy {
    @Override
    public boolean writersPump() {
        return true;
    }

    @Override
    public Cycle cycleFor(String domain) {
        Cycle real = new CountedCycle();
        return new Cycle() {
            @Override
            public int enter() {
                beforeEntry.run();
                return real.enter();
            }

            @Override
            public void leave(int ticket) {
                real.leave(ticket);
            }

            @Override
            public long mark() {
                return real.mark();
            }

            @Override
            public boolean hasPassed(long stamp) {
                return ignoresReaders || real.hasPassed(stamp);
            }
        };
    }
}
