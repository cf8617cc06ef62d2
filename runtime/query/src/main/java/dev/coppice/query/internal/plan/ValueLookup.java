package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the children that have one value in each attribute of an index. They come in the order of their names, which are the
 * positions, so a {@link ChildScan} can take over at any point.
 */
record ValueLookup(Transaction tx, Branch branch, ChildPrefetcher prefetcher) implements AccessPath {
    @Override
    public Cursor openAfter(@Nullable String position) {
        Index index = branch.index();
        String last = position == null ? null : index.entryName(position, branch.values());
        Cursor entries =
                new IndexReader(tx, index, prefetcher).open(List.of(branch.range()), AccessPath.successorOf(last));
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
