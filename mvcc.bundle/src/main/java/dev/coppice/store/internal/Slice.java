package dev.coppice.store.internal;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The first part of a range, as of one commit.
 *
 * @param rest what remains of the range, if anything
 */
record Slice(List<Row> rows, long asOf, @Nullable Range rest) {
    /** A path, with the version that was committed there. */
    record Row(Fqn path, Version committed) {}

    /** The part of the range that this slice covers. */
    Range covered(Range asked) {
        return rest == null ? asked : new Range(asked.from(), rest.from());
    }

    /** Adds rows in their places, where the slice has none for their paths. */
    Slice including(List<Row> more) {
        if (more.isEmpty()) {
            return this;
        }
        TreeMap<Fqn, Row> merged = new TreeMap<>(Storage.ORDER);
        more.forEach(row -> merged.put(row.path, row));
        rows.forEach(row -> merged.put(row.path, row));
        return new Slice(new ArrayList<>(merged.values()), asOf, rest);
    }
}
