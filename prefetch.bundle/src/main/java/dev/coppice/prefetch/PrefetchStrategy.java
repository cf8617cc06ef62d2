package dev.coppice.prefetch;

import java.util.concurrent.ExecutorService;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Supplies the threads on which hints are fetched. Register it as a service, and select it with the setting
 * {@code prefetch.strategy}. The service adds the queue, its fairness and its bounds.
 */
@ConsumerType
public interface PrefetchStrategy {
    /** The value of {@code prefetch.strategy} that selects this strategy. It never changes. */
    String name();

    /** How many hints may be fetched at once. With 0, hints are ignored. It never changes. */
    int parallelism();

    /**
     * Creates the executor, which must accept {@link #parallelism} tasks at a time without blocking or running them on
     * the caller. The service shuts it down. A throw abandons the swap.
     */
    ExecutorService open();
}
