package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaStrategy;

/** A prepared statement keeps its objects from changing. */
public final class LockingStrategy implements MetaStrategy {
    public static final String NAME = "locking";

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public boolean readersLock() {
        return true;
    }
}
