package dev.coppice.lock;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * A way to record who holds which lock. Register it as a service, and select it with the setting
 * {@code lock.strategy}. The manager adds queues, time-outs, re-entrance and deadlock detection.
 */
@ConsumerType
public interface LockStrategy {
    /** The value of {@code lock.strategy} that selects this strategy. It never changes. */
    String name();

    /**
     * Creates an empty table, on the thread that asked for the swap. A throw abandons the swap. Owners that already use
     * the table go on doing so after the service is unregistered, until the manager closes it.
     */
    LockTable open();
}
