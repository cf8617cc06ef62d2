package dev.coppice.lock;

import java.time.Duration;
import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** The state of a lock manager at one moment. Immutable. */
@ProviderType
public interface LockStatus {
    /** The strategy that new owners use. */
    String strategy();

    /** The strategies that can be selected. */
    List<String> strategies();

    /** The time-out of requests that give none. */
    Duration timeout();

    /** The replaced strategies that are still in use. Empty unless a swap is under way. */
    List<String> draining();

    /** The labels of the owners that the swap under way waits for. */
    List<String> swapWaitsFor();

    /** How many replaced strategies have been closed. */
    long completedSwaps();
}
