package dev.coppice.cycle.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.cycle.Cycle;
import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleException;
import dev.coppice.cycle.CycleManager;
import dev.coppice.cycle.CycleStatus;
import dev.coppice.cycle.CycleStrategy;
import dev.coppice.support.Chore;
import dev.coppice.support.StrategySelector;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.ReentrantLock;

/** The cycle manager, which consumers keep through a swap. Its thread pumps what writers do not, and logs stalled readers. */
public class SwappableCycleManager implements CycleManager, AutoCloseable {
    static final int DEFAULT_LIMIT = 65_536;

    private static final System.Logger LOG = System.getLogger(SwappableCycleManager.class.getName());
    private static final Duration INTERVAL = Duration.ofMillis(100);

    private record Status(
            String strategy,
            List<String> strategies,
            int limit,
            Duration timeout,
            List<String> draining,
            List<String> swapWaitsFor,
            long completedSwaps,
            List<CycleStatus.Domain> domains)
            implements CycleStatus {}

    private final ThreadLocks.Finder threads = new ThreadLocks.Finder();
    private final StrategySelector<CycleStrategy> strategies;
    private final Chore pumper;
    private final List<Domain> domains = new CopyOnWriteArrayList<>();
    private final Set<Domain> reportedStalls = ConcurrentHashMap.newKeySet();

    // Independent settings. A writer may see either value of each while they change.
    private volatile int limit = DEFAULT_LIMIT;
    private volatile Duration timeout = Duration.ofSeconds(10);

    /** Also held to add to {@link #domains}, so that a swap misses none. Taken before the mutex of a domain. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final List<CycleStrategy> draining = new ArrayList<>();

    @GuardedBy("mutex")
    private CycleStrategy inForce;

    @GuardedBy("mutex")
    private long completedSwaps;

    @GuardedBy("mutex")
    private boolean closed;

    /** Starts with the given strategy, which also takes over from one that is withdrawn. */
    public SwappableCycleManager(CycleStrategy fallback) {
        inForce = fallback;
        strategies = new StrategySelector<>("cycle.strategy", fallback, CycleStrategy::name, this::swapTo);
        pumper = new Chore("coppice-cycles", INTERVAL, this::pumpAndWatchForStalls);
        pumper.start();
    }

    public final StrategySelector<CycleStrategy> strategies() {
        return strategies;
    }

    public final void setBounds(int limit, Duration timeout) {
        this.limit = limit;
        this.timeout = timeout;
    }

    @Override
    public final CycleDomain newDomain(String name) {
        mutex.lock();
        try {
            if (closed) {
                throw new IllegalStateException("the cycle manager has stopped");
            }
            Domain domain = new Domain(this, threads, Objects.requireNonNull(name, "name"), inForce);
            domains.add(domain);
            return domain;
        } finally {
            mutex.unlock();
        }
    }

    @Override
    public final void barrier() {
        domains.forEach(Domain::barrier);
    }

    @Override
    public final CycleStatus status() {
        List<String> names = strategies.names();
        mutex.lock();
        try {
            List<String> waitsFor = completeDrainedSwaps();
            return new Status(
                    inForce.name(),
                    names,
                    limit,
                    timeout,
                    draining.stream().map(CycleStrategy::name).toList(),
                    waitsFor,
                    completedSwaps,
                    domains.stream().map(Domain::figures).toList());
        } finally {
            mutex.unlock();
        }
    }

    /** Closes every domain, which runs its clean-ups. Those that a stalled reader holds back are never run. */
    @Override
    public void close() {
        mutex.lock();
        try {
            closed = true;
        } finally {
            mutex.unlock();
        }
        pumper.close();
        for (Domain domain : domains) {
            try {
                domain.close();
            } catch (CycleException stalled) {
                LOG.log(Level.WARNING, "stopping with clean-ups pending: " + stalled.getMessage());
            }
        }
    }

    final int limit() {
        return limit;
    }

    final Duration timeout() {
        return timeout;
    }

    final void pumpSoon() {
        pumper.runSoon();
    }

    final void forget(Domain domain) {
        domains.remove(domain);
        reportedStalls.remove(domain);
    }

    private void swapTo(CycleStrategy next) {
        mutex.lock();
        try {
            // All cycles first, so that a strategy that throws changes nothing.
            Map<Domain, Cycle> cycles = new HashMap<>();
            domains.forEach(domain -> cycles.put(domain, next.cycleFor(domain.name())));
            cycles.forEach((domain, cycle) -> domain.switchTo(next, cycle));
            if (!draining.contains(inForce)) {
                draining.add(inForce);
            }
            inForce = next;
            completeDrainedSwaps();
        } finally {
            mutex.unlock();
        }
    }

    /** Counts the swaps that are complete, and returns the domains that the others wait for. */
    @GuardedBy("mutex")
    private List<String> completeDrainedSwaps() {
        Set<CycleStrategy> inUse = new HashSet<>();
        List<String> waitsFor = new ArrayList<>();
        for (Domain domain : domains) {
            List<CycleStrategy> old = domain.draining();
            if (!old.isEmpty()) {
                inUse.addAll(old);
                waitsFor.add(domain.name());
            }
        }
        completedSwaps += draining.size();
        draining.retainAll(inUse);
        completedSwaps -= draining.size();
        return waitsFor;
    }

    private void pumpAndWatchForStalls() {
        for (Domain domain : domains) {
            Duration age = domain.oldestReader();
            if (domain.pumpOnce()) {
                forget(domain);
            } else if (age.compareTo(timeout) < 0) {
                reportedStalls.remove(domain);
            } else if (reportedStalls.add(domain)) {
                LOG.log(
                        Level.WARNING,
                        "a reader has held cycle domain '" + domain.name() + "' back for " + age.toMillis() + "ms");
            }
        }
        mutex.lock();
        try {
            completeDrainedSwaps();
        } finally {
            mutex.unlock();
        }
    }
}
