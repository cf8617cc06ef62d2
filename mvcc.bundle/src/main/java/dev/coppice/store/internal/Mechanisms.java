package dev.coppice.store.internal;

import dev.coppice.cycle.CycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.prefetch.PrefetchService;
import java.time.InstantSource;

/**
 * The services that a store is built from. It does not close them.
 *
 * @param clock the time by which nodes expire
 */
public record Mechanisms(LockManager locks, CycleManager cycles, PrefetchService prefetch, InstantSource clock) {
    public Mechanisms(LockManager locks, CycleManager cycles, PrefetchService prefetch) {
        this(locks, cycles, prefetch, InstantSource.system());
    }
}
