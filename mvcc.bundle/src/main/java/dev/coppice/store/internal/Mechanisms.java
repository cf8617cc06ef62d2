package dev.coppice.store.internal;

import dev.coppice.cycle.CycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.prefetch.PrefetchService;

/** The services that a store is built from. It does not close them. */
public record Mechanisms(LockManager locks, CycleManager cycles, PrefetchService prefetch) {}
