package dev.coppice.query.internal.plan;

import dev.coppice.store.Transaction;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads ranges of one index after another, where nothing changes meanwhile. A child that several hold is given by the first.
 * A position is the number of the index, as a character, and the name of the entry.
 */
record IndexUnion(Transaction tx, List<IndexRanges> parts, ChildPrefetcher prefetcher) implements AccessPath {
    @Override
    public Cursor openAfter(@Nullable String position) {
        return new Cursor() {
            private int part = position == null ? 0 : position.charAt(0);
            private Cursor entries = open(part, position == null ? null : position.substring(1));

            @Override
            public @Nullable Hit next() {
                while (true) {
                    Hit hit = entries.next();
                    if (hit == null) {
                        if (part == parts.size() - 1) {
                            return null;
                        }
                        entries = open(++part, null);
                    } else if (part == 0
                            || parts.subList(0, part).stream().noneMatch(earlier -> earlier.holds(hit.node()))) {
                        return new Hit(hit.node(), (char) part + hit.position());
                    }
                }
            }
        };
    }

    private Cursor open(int part, @Nullable String lastEntry) {
        IndexRanges ranges = parts.get(part);
        return new IndexReader(tx, ranges.index(), prefetcher).open(ranges.ranges(), AccessPath.successorOf(lastEntry));
    }
}
