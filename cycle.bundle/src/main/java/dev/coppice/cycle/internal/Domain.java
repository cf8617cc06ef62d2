package dev.coppice.cycle.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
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
 * The readers and the pending clean-ups of one shared structure.
 *
 * <p>Invariant: every reader is in the current cycle, or in a replaced one whose mark has not passed. A grace period
 * covers all those cycles, so a swap never has to pause a reader.
 */
final class Domain implements CycleDomain {
    /** How long a pumping writer waits for readers, before it leaves its clean-ups to the manager's thread. */
    private static final Duration WRITER_WAIT = Duration.ofMillis(1);

    /** Once this fraction of the limit is pending, the manager's thread is woken ahead of its interval. */
    private static final int EARLY_PUMP_DIVISOR = 8;

    private static final int SPINS = 64;
    private static final long LONGEST_PAUSE_NANOS = 1_000_000;

    private record Replaced(CycleStrategy strategy, GracePeriod.Mark mark) {}

    private record Figures(String name, long pending, long cleaned, long failed, Duration oldestReader)
            implements CycleStatus.Domain {}

    private final String name;
    private final SwappableCycleManager manager;
    private final ThreadLocks.Finder threads;
    private final Purgatory purgatory;

    /**
     * A reader enters its cycle and then reads this; {@link #close} sets it and then starts a grace period. So either the
     * reader is refused, or close waits for it.
     */
    private volatile boolean closed;

    /** Also held to write {@link #strategy} and {@link #cycle}. Taken before the mutex of a cycle. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final List<Replaced> replaced = new ArrayList<>();

    /** Read without the mutex only to decide who pumps, where either value during a swap will do. */
    private volatile CycleStrategy strategy;

    /**
     * A reader enters the cycle and then reads this again; a swap writes it and then marks the old cycle. So either the
     * reader moves to the new cycle, or the mark covers it.
     */
    private volatile Cycle cycle;

    /** A grace period that only measures the oldest reader. Threads may race to replace it, since any sample will do. */
    private volatile GracePeriod probe = new GracePeriod(List.of(), 0);

    Domain(SwappableCycleManager manager, ThreadLocks.Finder threads, String name, CycleStrategy strategy) {
        this.manager = manager;
        this.threads = threads;
        this.name = name;
        this.strategy = strategy;
        this.cycle = strategy.cycleFor(name);
        this.purgatory = new Purgatory(name, this::startGracePeriod);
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
        await("readers", startGracePeriod()::isOver);
    }

    @Override
    public void barrier() {
        checkMayWait();
        long target = purgatory.retired();
        GracePeriod grace = startGracePeriod();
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

    String name() {
        return name;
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
            replaced.add(new Replaced(strategy, GracePeriod.Mark.now(old)));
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

    /** Runs the clean-ups that are due, and says whether the domain is closed and has nothing left to run. */
    boolean pumpOnce() {
        pumpIfAllowed();
        return closed && startGracePeriod().isOver() && purgatory.pending() == 0;
    }

    /** Runs the clean-ups that are due, unless this thread is inside a cycle lock or a clean-up. */
    void pumpIfAllowed() {
        ThreadLocks thread = threads.current();
        if (thread.mayWait()) {
            purgatory.pump(thread);
        }
    }

    /** Waits briefly for readers, unless a slow one is already holding the clean-ups back. */
    void pumpAsWriter() {
        long target = purgatory.retired();
        if (purgatory.delay().compareTo(WRITER_WAIT) < 0) {
            pumpUntil(() -> purgatory.cleaned() >= target, WRITER_WAIT);
        } else {
            pumpIfAllowed();
        }
    }

    /** A lower bound: the age of the probe, which is started again whenever it is found over. */
    Duration oldestReader() {
        GracePeriod sample = probe;
        if (sample.isOver()) {
            probe = startGracePeriod();
            return Duration.ZERO;
        }
        return sample.age();
    }

    CycleStatus.Domain figures() {
        return new Figures(name, purgatory.pending(), purgatory.cleaned(), purgatory.failed(), oldestReader());
    }

    private GracePeriod startGracePeriod() {
        mutex.lock();
        try {
            List<GracePeriod.Mark> marks = new ArrayList<>(List.of(GracePeriod.Mark.now(cycle)));
            for (Replaced old : replaced) {
                marks.add(old.mark);
            }
            // Called for its side effect: it advances the cycle, so that later readers do not prolong this period.
            marks.get(0).hasPassed();
            return new GracePeriod(marks, System.nanoTime());
        } finally {
            mutex.unlock();
        }
    }

    private void afterRetiring(ThreadLocks thread) {
        // The domain may have closed since retire() checked. Then the manager's thread no longer pumps it.
        if (!strategy.writersPump() && !closed) {
            if (purgatory.pending() > manager.limit() / EARLY_PUMP_DIVISOR) {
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

    /** Polls, which spares readers the cost of signalling when they leave. */
    private boolean pumpUntil(BooleanSupplier done, Duration timeout) {
        long start = System.nanoTime();
        for (int round = 0; ; round++) {
            purgatory.pump(threads.current());
            if (done.getAsBoolean()) {
                return true;
            }
            long waited = System.nanoTime() - start;
            if (waited >= timeout.toNanos() || Thread.currentThread().isInterrupted()) {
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
