package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaStrategy;

/** A strategy from its selection to its replacement. Compared by identity, since one strategy may be selected twice. */
final class SelectedStrategy {
    private final String name;
    private final boolean readersLock;

    SelectedStrategy(MetaStrategy strategy) {
        this.name = strategy.name();
        this.readersLock = strategy.readersLock();
    }

    String name() {
        return name;
    }

    boolean readersLock() {
        return readersLock;
    }
}
