package dev.coppice.metadata;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * Decides whether readers block changes. Register it as a service, and select it with the setting
 * {@code metadata.strategy}. A holder follows the strategy of its first lookup until it is released.
 */
@ConsumerType
public interface MetaStrategy {
    /** The value of {@code metadata.strategy} that selects this strategy. It never changes. */
    String name();

    /**
     * True if a lookup takes a read lock: it waits for an open change, and a change waits for it. False if it only
     * keeps the version it found. The answer is asked for once, when the strategy comes into force.
     */
    boolean readersLock();
}
