package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import java.util.Iterator;

/** Follows an index's entries to their children, in one transaction. */
final class IndexReader {
    private record Entry(String name, Fqn child) {}

    private final Transaction tx;
    private final Index index;
    private final ChildPrefetcher prefetcher;

    IndexReader(Transaction tx, Index index, ChildPrefetcher prefetcher) {
        this.tx = tx;
        this.index = index;
        this.prefetcher = prefetcher;
    }

    /** The children of the entries in the range, from one name on. Their positions are the entries' names. */
    Cursor open(IndexKeys.Range range, String from) {
        IndexKeys.Range rest = range.intersect(new IndexKeys.Range(from, range.to()));
        Iterator<Entry> stored = tx.children(index.entries(), rest.from(), rest.to()).stream()
                .<Entry>mapMulti((entry, found) -> {
                    String child = Index.childOf(entry);
                    if (child != null) {
                        found.accept(new Entry(entry.name(), index.parent().child(child)));
                    }
                })
                .iterator();
        Iterator<Entry> entries = prefetcher.readAhead(stored, Entry::child);
        return () -> {
            while (entries.hasNext()) {
                Entry entry = entries.next();
                Node child = tx.get(entry.child).snapshot();
                // The child may have changed since its entry was read. The filter holds the condition, and so will
                // notice.
                if (child.exists()) {
                    return new Cursor.Hit(child, entry.name);
                }
            }
            return null;
        };
    }
}
