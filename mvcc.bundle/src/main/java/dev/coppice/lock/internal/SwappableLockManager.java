package dev.coppice.lock.internal;

import dev.coppice.lock.LockInfo;
import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStatus;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.internal.Holds.Hold;
import dev.coppice.support.StrategySelector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;

/** The one lock manager that consumers hold, in front of whichever strategies are in use. */
public class SwappableLockManager implements LockManager {
    final WaitForGraph graph = new WaitForGraph();
    final Epochs epochs;

    private final StrategySelector<LockStrategy> strategies;
    private volatile Duration timeout = Duration.ofSeconds(10);

    private record Status(
            String strategy,
            List<String> strategies,
            Duration timeout,
            List<String> draining,
            List<String> swapWaitsFor,
            long completedSwaps)
            implements LockStatus {}

    /** Starts with the given strategy, which also takes over from one that is withdrawn. */
    public SwappableLockManager(LockStrategy fallback) {
        epochs = new Epochs(fallback);
        strategies = new StrategySelector<>("lock.strategy", fallback, LockStrategy::name, epochs::swapTo);
    }

    public final StrategySelector<LockStrategy> strategies() {
        return strategies;
    }

    public final void setTimeout(Duration timeout) {
        this.timeout = timeout;
    }

    final Duration timeout() {
        return timeout;
    }

    @Override
    public final LockOwner newOwner(Object label, int priority) {
        Owner owner = new Owner(this, Objects.requireNonNull(label, "label"), priority, epochs.current());
        epochs.enter(owner);
        return owner;
    }

    @Override
    public final List<LockInfo> locks() {
        List<LockInfo> locks = new ArrayList<>();
        for (Owner owner : epochs.owners()) {
            for (Hold hold = owner.holds.newest(); hold != null; hold = hold.older) {
                List<Owner> waiters = graph.waitersFor(hold.key, owner.epoch.tables);
                locks.add(new LockInfo(hold.key.toString(), owner.toString(), labels(waiters)));
            }
        }
        locks.sort(Comparator.comparing(LockInfo::key));
        return locks;
    }

    @Override
    public final LockStatus status() {
        Epochs.Progress swap = epochs.progress();
        return new Status(
                strategies.name(),
                strategies.names(),
                timeout,
                swap.draining(),
                labels(swap.awaited()),
                swap.completedSwaps());
    }

    private static List<String> labels(List<Owner> owners) {
        return owners.stream().map(Owner::toString).toList();
    }
}
