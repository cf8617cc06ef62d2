package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.table.BloomFilter;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.SearchKey;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The search for one key in some runs. It starts by testing all the filters that are in memory. Each test misses the
 * processor's cache, but in a loop of their own, with no branch between them, the misses overlap.
 */
public final class RunSearch {
    private final List<Run> newestFirst;
    private final SearchKey key;
    private final int filteredRuns;

    /** Has a bit for each of the first 64 runs, which is set if its filter has ruled the key out. */
    private long ruledOut;

    /** Only that many of the newest runs have their filters asked. */
    RunSearch(List<Run> newestFirst, SearchKey key, int filteredRuns) {
        this.newestFirst = newestFirst;
        this.key = key;
        this.filteredRuns = filteredRuns;
        if (filteredRuns > 1) {
            testCachedFilters(Math.min(filteredRuns, Long.SIZE));
        }
    }

    /** Returns the newest entry for the key, which may be a tombstone, or null if there is none. */
    public @Nullable Entry finish() throws IOException {
        for (int run = 0; run < newestFirst.size(); run++) {
            boolean isRuledOut = run < Long.SIZE && (ruledOut >>> run & 1) != 0;
            Slice slice = isRuledOut ? null : newestFirst.get(run).sliceOf(key);
            Entry entry = slice == null ? null : slice.table().find(key, run < filteredRuns);
            if (entry != null) {
                return entry;
            }
        }
        return null;
    }

    private void testCachedFilters(int runs) {
        long[][] filters = new long[runs][];
        for (int run = 0; run < runs; run++) {
            filters[run] = newestFirst.get(run).cachedFilterFor(key);
        }
        for (int run = 0; run < runs; run++) {
            ruledOut |= (long) Integer.signum(BloomFilter.missingBits(filters[run], key.hash())) << run;
        }
    }
}
