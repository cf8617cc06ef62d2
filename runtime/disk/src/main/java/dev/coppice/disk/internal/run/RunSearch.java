package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.table.BloomFilter;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.SearchKey;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The search for one key in some runs. Testing a filter misses the processor's cache. So the search starts by fetching from all
 * the filters that are in memory, in a loop so short that the misses overlap.
 */
public final class RunSearch {
    private final List<Run> newestFirst;
    private final SearchKey key;
    private final int filteredRuns;

    /** The filters of the newest runs, as far as they are in memory. A single one is left to its table. */
    private final long[][] filters;

    /** Keeps the compiler from dropping the fetches. */
    @SuppressWarnings("UnusedVariable")
    private long fetched;

    /** Only that many of the newest runs have their filters asked. */
    RunSearch(List<Run> newestFirst, SearchKey key, int filteredRuns) {
        this.newestFirst = newestFirst;
        this.key = key;
        this.filteredRuns = filteredRuns;
        this.filters = new long[filteredRuns > 1 ? filteredRuns : 0][];
        for (int run = 0; run < filters.length; run++) {
            filters[run] = newestFirst.get(run).cachedFilterFor(key);
        }
        for (long[] filter : filters) {
            fetched += BloomFilter.touch(filter, key.hash());
        }
    }

    /** Returns the newest entry for the key, which may be a tombstone, or null if there is none. */
    public @Nullable Entry finish() throws IOException {
        for (int run = 0; run < newestFirst.size(); run++) {
            boolean isRuledOut = run < filters.length && !BloomFilter.mayContain(filters[run], key.hash());
            Slice slice = isRuledOut ? null : newestFirst.get(run).sliceOf(key);
            Entry entry = slice == null ? null : slice.table().find(key, run < filteredRuns);
            if (entry != null) {
                return entry;
            }
        }
        return null;
    }
}
