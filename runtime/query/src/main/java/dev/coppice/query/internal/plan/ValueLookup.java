package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.query.internal.script.Condition;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * Reads the children that have one value, through an index. They come in the order of their names, which are the
 * positions, so a {@link ChildScan} can take over at any point.
 */
record ValueLookup(Transaction tx, Index index, Object value, IndexReader reader) implements AccessPath {
    @Override
    public Cursor openAfter(@Nullable String position) {
        String last = position == null ? null : index.entryName(position, value);
        Cursor entries = reader.open(IndexKeys.rangeOf(Condition.Side.AT, value), AccessPath.successorOf(last));
        return new Cursor() {
            private @Nullable String reached = position;
            private @Nullable Cursor scan;

            @Override
            public @Nullable Hit next() {
                if (scan == null) {
                    Hit hit = entries.next();
                    // With no snapshot, the entries of an index that is dropped meanwhile go stale and then vanish.
                    if (tx.isolation() != Isolation.READ_COMMITTED || index.isDefinedIn(tx)) {
                        if (hit == null) {
                            return null;
                        }
                        reached = hit.node().name();
                        return new Hit(hit.node(), reached);
                    }
                    scan = new ChildScan(tx, index.parent()).openAfter(reached);
                }
                return scan.next();
            }
        };
    }
}
