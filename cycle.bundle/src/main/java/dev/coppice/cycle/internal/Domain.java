package dev.coppice.cycle.internal;

import dev.coppice.cycle.Arena;
import dev.coppice.cycle.Cycle;
import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleException;
import dev.coppice.cycle.CycleLock;
import dev.coppice.cycle.CycleStatus;
import dev.coppice.cycle.CycleStrategy;
import dev.coppice.support.SettingValues;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;

/**
 * One structure's readers and garbage.
 *
 * <p>Invariant: every reader is in the current cycle, or in a replaced one whose mark has not passed. A grace covers
 * them all, so a swap needs to pause nobody.
 */
final class Domain implements CycleDomain {
    /** A pumping writer gives up on a reader that takes longer, and leaves the rest to the manager's thread. */
    private static final Duration WRITER_PATIENCE = Duration.ofMillis(1);

    private static final int SPINS = 64;
    private static final long LONGEST_PAUSE_NANOS = 1_000_000;

    private record Replaced(CycleStrategy strategy, Grace.Mark mark) {}

    private record Figures(String name, long pending, long cleaned, long failed, Duration oldestReader)
            implements CycleStatus.Domain {}

    final String name;

    private final SwappableCycleManager manager;
    private final ThreadLocks.Finder threads;
    private final Purgatory purgatory;
    private volatile boolean closed;

    /** Guards {@link #replaced}, and writes to the fields below it. */
    private final ReentrantLock mutex = new ReentrantLock();

    private final List<Replaced> replaced = new ArrayList<>();
    private volatile CycleStrategy strategy;
    private volatile Cycle cycle;

    /** A grace that guards nothing. If it does not end, its age is that of a reader. */
    private volatile Grace probe = new Grace(List.of(), 0);

    Domain(SwappableCycleManager manager, String name, CycleStrategy strategy) {
        this.manager = manager;
        this.threads = manager.threads;
        this.name = name;
        this.strategy = strategy;
        this.cycle = strategy.cycleFor(name);
        this.purgatory = new Purgatory(name, this::startGrace);
    }

    @Override
    public CycleLock lock() {
        return threads.current().lock(this);
    }

    @Override
    public boolean isLocked() {
        return threads.current().holds(this);
    }

    @Override
    public void checkLocked() {
        if (!isLocked()) {
            throw new IllegalStateException("this thread holds no cycle lock of domain '" + name + "'");
        }
    }

    @Override
    public void retire(Runnable cleanUp) {
        Objects.requireNonNull(cleanUp, "cleanUp");
        if (closed) {
            throw closedError();
        }
        ThreadLocks thread = threads.current();
        if (!purgatory.add(cleanUp, manager.limit() * (thread.mayWait() ? 1L : 2L))) {
            if (!thread.mayWait()) {
                throw new CycleException(
                        "the purgatory of cycle domain '" + name + "' is full; retire outside the cycle lock");
            }
            await("room in the purgatory", () -> purgatory.add(cleanUp, manager.limit()));
        }
        afterRetiring(thread);
    }

    /** Retires with no limit, for garbage that has a bound of its own. */
    void retireUnlimited(Runnable cleanUp) {
        purgatory.add(cleanUp, Long.MAX_VALUE);
        afterRetiring(threads.current());
    }

    @Override
    public void pump(Runnable relink) {
        checkMayWait();
        relink.run();
        await("readers", startGrace()::isOver);
    }

    @Override
    public void barrier() {
        checkMayWait();
        long target = purgatory.retired();
        Grace grace = startGrace();
        await("readers and clean-ups", () -> grace.isOver() && purgatory.cleaned() >= target);
    }

    @Override
    public Arena newArena(long capacity) {
        return new SlabArena(this, capacity);
    }

    @Override
    public void close() {
        closed = true;
        barrier();
        manager.forget(this);
    }

    Cycle cycle() {
        return cycle;
    }

    boolean isCurrent(Cycle seen) {
        return cycle == seen;
    }

    boolean isClosed() {
        return closed;
    }

    IllegalStateException closedError() {
        return new IllegalStateException("cycle domain '" + name + "' is closed");
    }

    void switchTo(CycleStrategy nextStrategy, Cycle nextCycle) {
        mutex.lock();
        try {
            Cycle old = cycle;
            cycle = nextCycle;
            replaced.add(new Replaced(strategy, Grace.Mark.now(old)));
            strategy = nextStrategy;
        } finally {
            mutex.unlock();
        }
    }

    /** Forgets the replaced cycles that have drained, and returns the strategies of the others. */
    List<CycleStrategy> draining() {
        mutex.lock();
        try {
            replaced.removeIf(old -> old.mark.hasPassed());
            return replaced.stream().map(Replaced::strategy).toList();
        } finally {
            mutex.unlock();
        }
    }

    /** Runs what is due, and says whether the domain is closed and has nothing left to run. */
    boolean pumpOnce() {
        pumpIfFree();
        return closed && startGrace().isOver() && purgatory.pending() == 0;
    }

    /** Runs what is due, unless this thread is where clean-ups must not run. */
    void pumpIfFree() {
        ThreadLocks thread = threads.current();
        if (thread.mayWait()) {
            purgatory.pump(thread);
        }
    }

    void pumpAsWriter() {
        long target = purgatory.retired();
        if (purgatory.delay().compareTo(WRITER_PATIENCE) < 0) {
            pumpUntil(() -> purgatory.cleaned() >= target, WRITER_PATIENCE);
        } else {
            pumpIfFree();
        }
    }

    Duration oldestReader() {
        Grace sample = probe;
        if (sample.isOver()) {
            probe = startGrace();
            return Duration.ZERO;
        }
        return sample.age();
    }

    CycleStatus.Domain figures() {
        return new Figures(name, purgatory.pending(), purgatory.cleaned(), purgatory.failed(), oldestReader());
    }

    private Grace startGrace() {
        mutex.lock();
        try {
            List<Grace.Mark> marks = new ArrayList<>(List.of(Grace.Mark.now(cycle)));
            replaced.forEach(old -> marks.add(old.mark));
            // Moves the cycle on at once, so that those who come from now on do not count.
            marks.get(0).hasPassed();
            return new Grace(marks, System.nanoTime());
        } finally {
            mutex.unlock();
        }
    }

    private void afterRetiring(ThreadLocks thread) {
        // Closing may have come between the check and the addition, and then nobody else will pump.
        if (!strategy.writersPump() && !closed) {
            if (purgatory.pending() > manager.limit() / 8) {
                manager.pumpSoon();
            }
        } else if (thread.mayWait()) {
            pumpAsWriter();
        } else {
            thread.pumpLater(this);
        }
    }

    private void checkMayWait() {
        if (!threads.current().mayWait()) {
            throw new IllegalStateException("a thread cannot wait for readers inside a cycle lock or a clean-up");
        }
    }

    private void await(String what, BooleanSupplier done) {
        Duration timeout = manager.timeout();
        if (!pumpUntil(done, timeout)) {
            String outcome = Thread.currentThread().isInterrupted()
                    ? "interrupted"
                    : "timed out after " + SettingValues.formatDuration(timeout);
            throw new CycleException(outcome + " waiting for " + what + " of cycle domain '" + name
                    + "'; a reader has held it back for " + oldestReader().toMillis() + "ms");
        }
    }

    /** Polls, so that a leaving reader has nobody to wake. */
    private boolean pumpUntil(BooleanSupplier done, Duration patience) {
        long start = System.nanoTime();
        for (int round = 0; ; round++) {
            purgatory.pump(threads.current());
            if (done.getAsBoolean()) {
                return true;
            }
            long waited = System.nanoTime() - start;
            if (waited >= patience.toNanos() || Thread.currentThread().isInterrupted()) {
                return false;
            }
            if (round < SPINS) {
                Thread.onSpinWait();
            } else {
                LockSupport.parkNanos(this, Math.min(waited / 4, LONGEST_PAUSE_NANOS));
            }
        }
    }
}
