package dev.coppice.embed;

import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.MiniCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.StripedLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.metadata.internal.LockingStrategy;
import dev.coppice.metadata.internal.SwappableRegistry;
import dev.coppice.metadata.internal.VersionedStrategy;
import dev.coppice.prefetch.internal.DirectPrefetch;
import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.support.SettingValues;

/** The four mechanisms of one store, which in a container are four components. */
record MechanismSet(
        SwappableLockManager locks,
        SwappableCycleManager cycles,
        SwappablePrefetchService prefetch,
        SwappableRegistry registry)
        implements AutoCloseable {

    /** Starts them with the strategies that come with Coppice. */
    static MechanismSet start() {
        MechanismSet set = new MechanismSet(
                new SwappableLockManager(new PerNodeLocks()),
                new SwappableCycleManager(new GlobalCycles()),
                new SwappablePrefetchService(new PooledPrefetch()),
                new SwappableRegistry(new LockingStrategy()));
        set.locks.strategies().offer(new StripedLocks());
        set.cycles.strategies().offer(new MiniCycles());
        set.prefetch.strategies().offer(new DirectPrefetch());
        set.registry.strategies().offer(new VersionedStrategy());
        return set;
    }

    Mechanisms forStore() {
        return new Mechanisms(locks, cycles, prefetch);
    }

    /**
     * Changes a setting, and says whether the key is one of a mechanism.
     *
     * @throws IllegalArgumentException if the value is invalid
     */
    boolean set(String key, String value) {
        switch (key) {
            case "lock.strategy" -> locks.strategies().select(value);
            case "cycle.strategy" -> cycles.strategies().select(value);
            case "prefetch.strategy" -> prefetch.strategies().select(value);
            case "metadata.strategy" -> registry.strategies().select(value);
            case "lock.timeout" -> locks.setTimeout(SettingValues.duration(key, value));
            case "metadata.timeout" -> registry.setTimeout(SettingValues.duration(key, value));
            case "cycle.timeout" -> cycles.setBounds(cycles.status().limit(), SettingValues.duration(key, value));
            case "cycle.limit" ->
                cycles.setBounds(
                        SettingValues.count(key, value), cycles.status().timeout());
            default -> {
                return false;
            }
        }
        return true;
    }

    @Override
    public void close() {
        registry.close();
        prefetch.close();
        cycles.close();
    }
}
