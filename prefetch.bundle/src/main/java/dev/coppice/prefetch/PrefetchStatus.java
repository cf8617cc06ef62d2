package dev.coppice.prefetch;

import java.util.List;
import java.util.Map;
import org.osgi.annotation.versioning.ProviderType;

/** The state of a prefetch service at one moment. Immutable. */
@ProviderType
public interface PrefetchStatus {
    /** The strategy that new hints use. */
    String strategy();

    /** The strategies that can be selected. */
    List<String> strategies();

    /** The replaced strategies that are still fetching. Empty unless a swap is under way. */
    List<String> draining();

    /** How many replaced strategies have been shut down. */
    long completedSwaps();

    /**
     * Counts by name. A needed batch is one of the {@code hits} (it was there), {@code waits} (it was under way) or
     * {@code misses} (the reader fetched it). Of the {@code hints}, some are {@code dropped} unfetched, {@code wasted}
     * unread, or {@code failed}. {@code queued}, {@code fetching} and {@code ready} are present sizes.
     */
    Map<String, Long> statistics();
}
