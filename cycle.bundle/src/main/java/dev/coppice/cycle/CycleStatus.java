package dev.coppice.cycle;

import java.time.Duration;
import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** The state of a cycle manager at one moment. Immutable. */
@ProviderType
public interface CycleStatus {
    /** The strategy that new readers use. */
    String strategy();

    /** The strategies that can be selected. */
    List<String> strategies();

    /** How many clean-ups a domain may have pending. */
    int limit();

    /** How long a writer waits for readers. */
    Duration timeout();

    /** The replaced strategies that still have readers. Empty unless a swap is under way. */
    List<String> draining();

    /** The names of the domains whose readers the swap under way waits for. */
    List<String> swapWaitsFor();

    /** How many replaced strategies have lost their last reader. */
    long completedSwaps();

    /** The figures of each open domain, oldest first. */
    List<Domain> domains();

    /** The figures of one domain. */
    @ProviderType
    interface Domain {
        /** The name that the domain was created with. */
        String name();

        /** The clean-ups in its purgatory. */
        long pending();

        /** The clean-ups that have run. */
        long cleaned();

        /** Those of them that threw. */
        long failed();

        /**
         * For how long one reader has held the domain back, at least. Readers record no time, so this is sampled ten
         * times a second.
         */
        Duration oldestReader();
    }
}
