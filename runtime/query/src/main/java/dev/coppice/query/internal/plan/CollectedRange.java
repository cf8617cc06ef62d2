package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Reads ranges of indexes where children can change meanwhile. One that moved within them could be met twice or
 * never, so their names are collected first, and are the positions. If there are too many, it scans instead.
 */
final class CollectedRange implements AccessPath {
    private static final int BYTES_PER_NAME = 100;

    private final Store store;
    private final Transaction tx;
    private final Fqn parent;
    private final List<IndexRanges> ranges;
    private final ChildPrefetcher prefetcher;
    private final NavigableSet<String> names = new TreeSet<>();
    private long bytesLeft = Runtime.getRuntime().maxMemory() / 16;
    private @Nullable AccessPath chosen;

    CollectedRange(Store store, Transaction tx, Fqn parent, List<IndexRanges> ranges, ChildPrefetcher prefetcher) {
        this.store = store;
        this.tx = tx;
        this.parent = parent;
        this.ranges = ranges;
        this.prefetcher = prefetcher;
    }

    @Override
    public Cursor openAfter(@Nullable String position) {
        if (chosen == null) {
            // With no snapshot of its own, the transaction also reads one, or a child could move past it between pages.
            if (collect(tx) && (tx.isolation() != Isolation.READ_COMMITTED || store.read(this::collect))) {
                chosen = this::namedAfter;
            } else {
                names.clear();
                chosen = new ChildScan(tx, parent);
            }
        }
        return chosen.openAfter(position);
    }

    /** Says whether the names fit, and each index was in force until the last of them was read. */
    private boolean collect(Transaction view) {
        return ranges.stream()
                .allMatch(each -> each.ranges().stream().allMatch(range -> collect(view, each.index(), range))
                        && each.index().isDefinedIn(view));
    }

    private boolean collect(Transaction view, Index index, IndexKeys.Range range) {
        for (Node entry : view.children(index.entries(), range.from(), range.to())) {
            String name = Index.childOf(entry);
            if (name != null && names.add(name)) {
                bytesLeft -= BYTES_PER_NAME + 2L * name.length();
                if (bytesLeft < 0) {
                    return false;
                }
            }
        }
        return true;
    }

    private Cursor namedAfter(@Nullable String position) {
        Iterator<Fqn> rest = names.tailSet(AccessPath.successorOf(position), true).stream()
                .map(parent::child)
                .iterator();
        Iterator<Fqn> paths = prefetcher.readAhead(rest, path -> path);
        return () -> {
            while (paths.hasNext()) {
                Node child = tx.get(paths.next()).snapshot();
                if (child.exists()) {
                    return new Cursor.Hit(child, child.name());
                }
            }
            return null;
        };
    }
}
