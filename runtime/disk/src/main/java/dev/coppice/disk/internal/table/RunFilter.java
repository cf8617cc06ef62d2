package dev.coppice.disk.internal.table;

import org.jspecify.annotations.Nullable;

/**
 * One {@link BloomFilter} for all the keys of a checkpoint. Young runs are many, and this spares a read the search for its
 * table and section in each. It is never stored, and may be evicted: the sections' filters can always stand in.
 */
public final class RunFilter {
    /** For a run that has none. */
    public static final RunFilter NONE = new RunFilter();

    private final IndexCache.Slot<long[]> slot = new IndexCache.Slot<>();

    private RunFilter() {}

    /** Returns the filter, or null if it is not in memory. */
    public long @Nullable [] get() {
        return slot.get();
    }

    /** Collects the keys. */
    public static final class Builder {
        private final long[] filter;

        public Builder(int expectedKeys) {
            filter = BloomFilter.empty(expectedKeys);
        }

        public void add(Entry entry) {
            BloomFilter.add(filter, BloomFilter.hash(entry.keyArray(), entry.keyLength()));
        }

        public RunFilter buildIn(IndexCache cache) {
            RunFilter built = new RunFilter();
            cache.fill(built.slot, filter, Long.BYTES * filter.length);
            return built;
        }
    }
}
