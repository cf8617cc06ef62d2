package dev.coppice.lock.internal;

import dev.coppice.lock.LockInfo;
import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStatus;
import dev.coppice.lock.LockStrategy;
import dev.coppice.support.StrategySelector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;

/** The one lock manager that consumers hold, in front of whichever strategies are in use. */
public class SwappableLockManager implements LockManager {
    private final WaitForGraph graph = new WaitForGraph();
    private final Epochs epochs;

    private final StrategySelector<LockStrategy> strategies;

    /** Volatile only so that a new setting is seen. */
    private volatile Duration timeout = Duration.ofSeconds(10);

    private final Supplier<Duration> currentTimeout = this::timeout;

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

    private Duration timeout() {
        return timeout;
    }

    @Override
    public final LockOwner newOwner(Object label, int priority) {
        Owner owner = create(Objects.requireNonNull(label, "label"), priority);
        admit(owner);
        return owner;
    }

    /** The first half of {@link #newOwner}. Any number of swaps may come between the two. */
    final Owner create(Object label, int priority) {
        return new Owner(epochs, graph, currentTimeout, label, priority);
    }

    final void admit(Owner owner) {
        epochs.enter(owner);
    }

    @Override
    public final List<LockInfo> locks() {
        List<LockInfo> locks = new ArrayList<>();
        for (Owner owner : epochs.owners()) {
            for (Object key : owner.heldKeys()) {
                List<Owner> waiters = graph.waitersFor(key, owner.epoch().tables());
                locks.add(new LockInfo(key.toString(), owner.toString(), labels(waiters)));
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
