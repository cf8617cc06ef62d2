package dev.coppice.metadata;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.osgi.annotation.versioning.ProviderType;

/** The state of a registry at one moment. Immutable. */
@ProviderType
public interface MetaStatus {
    /** The strategy that new lookups use. */
    String strategy();

    /** The strategies that can be selected. */
    List<String> strategies();

    /** How long a lookup or a change waits. */
    Duration timeout();

    /** The replaced strategies that some holder still follows. Empty unless a swap is under way. */
    List<String> draining();

    /** The labels of those holders. */
    List<String> swapWaitsFor();

    /** How many replaced strategies have lost their last holder. */
    long completedSwaps();

    /** Counts by name: {@code objects} and {@code invalid} at present; {@code loads} and {@code disposals} so far. */
    Map<String, Long> statistics();
}
