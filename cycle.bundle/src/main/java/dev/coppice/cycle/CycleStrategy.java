package dev.coppice.cycle;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * Decides which domains share a cycle, and who pumps it. Register it as a service, and select it with the setting
 * {@code cycle.strategy}. The manager adds nesting, the purgatory and its bound. Any thread may call any method.
 */
@ConsumerType
public interface CycleStrategy {
    /** The value of {@code cycle.strategy} that selects this strategy. It never changes. */
    String name();

    /** Returns the cycle for a domain, which may be one that others have too. A throw abandons the swap. */
    Cycle cycleFor(String domain);

    /** True if a writer pumps when it retires, and false if that is left to the manager's thread. */
    boolean writersPump();
}
