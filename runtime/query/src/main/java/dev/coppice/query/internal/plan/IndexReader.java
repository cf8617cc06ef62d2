package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys.Range;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Nodes;
import dev.coppice.store.Transaction;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** Follows an index's entries to their children, in one transaction. */
final class IndexReader {
    record Entry(String name, Fqn child) {}

    private final Transaction tx;
    private final Index index;
    private final ChildPrefetcher prefetcher;

    IndexReader(Transaction tx, Index index, ChildPrefetcher prefetcher) {
        this.tx = tx;
        this.index = index;
        this.prefetcher = prefetcher;
    }

    /** The children of the entries in the ranges, from one name on. Their positions are the entries' names. */
    Cursor open(List<Range> ranges, String from) {
        Iterator<Entry> entries = entries(
                ranges.stream()
                        .map(range -> range.intersect(new Range(from, range.to())))
                        .toList(),
                false);
        return () -> {
            while (entries.hasNext()) {
                Entry entry = entries.next();
                Node child = childOf(entry);
                // The child may have changed since its entry was read.
                // The filter holds the condition too, and so will notice.
                if (child.exists()) {
                    return new Cursor.Hit(child, entry.name);
                }
            }
            return null;
        };
    }

    /** The entries of each range in turn. Nothing is read until it is asked for. */
    Iterator<Entry> entries(List<Range> ranges, boolean backward) {
        Iterator<Range> rest = ranges.iterator();
        Iterator<Entry> stored = new Iterator<>() {
            private Iterator<Node> nodes = Collections.emptyIterator();
            private @Nullable Entry ahead;

            @Override
            public boolean hasNext() {
                while (ahead == null && (nodes.hasNext() || rest.hasNext())) {
                    if (nodes.hasNext()) {
                        ahead = entryOf(nodes.next());
                    } else {
                        Range range = rest.next();
                        Nodes inRange = tx.children(index.entries(), range.from(), range.to());
                        nodes = (backward ? inRange.reversed() : inRange).iterator();
                    }
                }
                return ahead != null;
            }

            @Override
            public Entry next() {
                Entry entry = hasNext() ? ahead : null;
                if (entry == null) {
                    throw new NoSuchElementException();
                }
                ahead = null;
                return entry;
            }
        };
        return prefetcher.readAhead(stored, Entry::child);
    }

    /** One version of the child, which is missing if it has expired or has just been removed. */
    Node childOf(Entry entry) {
        return tx.get(entry.child).snapshot();
    }

    private @Nullable Entry entryOf(Node node) {
        String child = Index.childOf(node);
        return child == null ? null : new Entry(node.name(), index.parent().child(child));
    }
}
