package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaStrategy;

/** One spell of a strategy in force. Spells are told apart by identity. */
final class Policy {
    final String name;
    final boolean readersLock;

    Policy(MetaStrategy strategy) {
        this.name = strategy.name();
        this.readersLock = strategy.readersLock();
    }
}
