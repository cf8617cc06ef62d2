package dev.coppice.store.internal.versions;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The part of a range that one scan has read, as of one commit.
 *
 * @param rows in ascending order, also if the scan went backwards
 * @param rest what remains of the range, if anything
 */
public record Slice(List<Row> rows, long asOf, @Nullable Range rest) {
    /** A path, with the version that was committed there. */
    public record Row(Fqn path, Version committed) {}

    /** The part of the range that this slice covers. */
    public Range covered(Range asked) {
        return asked.without(rest);
    }

    /** The bytes of heap that the rows take. */
    public long weight() {
        long bytes = 0;
        for (Row row : rows) {
            bytes += Paths.weight(row.path) + row.committed.weight();
        }
        return bytes;
    }

    /** Adds rows in their places, where the slice has none for their paths. */
    public Slice including(List<Row> more) {
        if (more.isEmpty()) {
            return this;
        }
        TreeMap<Fqn, Row> merged = new TreeMap<>(Storage.ORDER);
        more.forEach(row -> merged.put(row.path, row));
        rows.forEach(row -> merged.put(row.path, row));
        return new Slice(new ArrayList<>(merged.values()), asOf, rest);
    }
}
