package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.Table;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The part of a table that a run uses. A merge that has taken over some of a table's keys leaves the file as it is, and
 * narrows the slice.
 *
 * @param bytes about how much of the file holds the range
 */
public record Slice(Table table, KeyRange range, int bytes) {
    /** Returns the part of this slice within a range, or null if there is none. */
    @Nullable
    Slice narrowedTo(KeyRange part) throws IOException {
        KeyRange narrowed = range.intersect(part);
        if (narrowed.isEmpty()) {
            return null;
        }
        boolean whole = Arrays.equals(narrowed.from(), range.from()) && Arrays.equals(narrowed.to(), range.to());
        return whole ? this : new Slice(table, narrowed, table.bytesOf(narrowed));
    }
}
