package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.Reading;
import dev.coppice.disk.internal.table.SearchKey;
import dev.coppice.disk.internal.table.Table;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Some runs, newest first. Immutable.
 *
 * <p>Invariant: of two entries for a key, the newer run has the higher version. So a read stops at the first run that
 * has the key, and only neighbouring runs may be merged.
 */
public record Runs(List<Run> newestFirst) {
    public Runs {
        newestFirst = List.copyOf(newestFirst);
    }

    public int count() {
        return newestFirst.size();
    }

    public long bytes() {
        long bytes = 0;
        for (Run run : newestFirst) {
            bytes += run.bytes();
        }
        return bytes;
    }

    /** The runs from one index up to but without another. */
    public Runs between(int from, int to) {
        return new Runs(newestFirst.subList(from, to));
    }

    /** Every table once, in a set that the caller may change. */
    public Set<Table> tables() {
        Set<Table> tables = new LinkedHashSet<>();
        newestFirst.forEach(run -> run.slices().forEach(slice -> tables.add(slice.table())));
        return tables;
    }

    /** The size of the tables' files, which includes the parts that no slice uses. */
    public long fileBytes() {
        return tables().stream().mapToLong(table -> table.id().size()).sum();
    }

    /** Returns the newest entry for a key, which may be a tombstone, or null if there is none. */
    public @Nullable Entry find(SearchKey key) throws IOException {
        return startSearch(key, false).finish();
    }

    /**
     * Starts to find a key, and reads no file yet. The caller's next steps overlap with the wait for the filters.
     *
     * @param likely passes over the oldest run's filter, which would rule nothing out for a key that is there
     */
    public RunSearch startSearch(SearchKey key, boolean likely) {
        return new RunSearch(newestFirst, key, likely ? count() - 1 : count());
    }

    /** Says false only if no run has an entry for the key. It asks only the filters. */
    public boolean mayContain(SearchKey key) throws IOException {
        for (Run run : newestFirst) {
            Slice slice = run.sliceOf(key);
            if (slice != null && slice.table().mayContain(key)) {
                return true;
            }
        }
        return false;
    }

    /** Steps through the newest entry for each key of a range, tombstones included. */
    public Cursor cursor(KeyRange range, Reading reading) {
        return cursor(range, reading, List.of());
    }

    /** Does the same, with further sources of entries that go in the same direction. */
    public Cursor cursor(KeyRange range, Reading reading, List<Cursor> others) {
        List<Cursor> sources = new ArrayList<>(others);
        double bytes = bytes();
        for (Run run : newestFirst) {
            List<Slice> slices = run.slicesIn(range);
            if (!slices.isEmpty()) {
                sources.add(new RunCursor(slices, range, reading.forShare(run.bytes() / bytes)));
            }
        }
        return MergingCursor.of(sources, reading.backward());
    }
}
