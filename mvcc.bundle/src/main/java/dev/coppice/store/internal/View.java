package dev.coppice.store.internal;

import dev.coppice.item.ItemSpace;
import dev.coppice.store.Fqn;
import dev.coppice.store.Nodes;
import dev.coppice.store.Tree;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What handles and cursors read through: the store, or one transaction. */
abstract class View implements Tree {
    /**
     * Returns the node as this view sees it now.
     *
     * @param seen the committed version that the caller met earlier, if any
     * @param seenAt the commit as of which it met it
     */
    abstract Version resolve(Fqn path, @Nullable Version seen, long seenAt);

    /** Returns the first nodes of a range that is not empty. */
    abstract Slice scan(Range range, int limit);

    @Override
    public final Nodes children(Fqn parent, @Nullable String from, @Nullable String to) {
        Range range = Range.children(parent, from, to);
        return () -> new RangeCursor(this, range);
    }

    /** Returns what reads the rest of a long scan, page by page. */
    Function<Range, Slice> longScan(int limit) {
        return range -> scan(range, limit);
    }

    @Override
    public final ItemSpace items(Fqn top) {
        return new StoredItems(this, top);
    }

    @Override
    public final Nodes walk(Fqn top) {
        return () -> new SubtreeCursor(this, top);
    }
}
