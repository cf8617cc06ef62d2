package dev.coppice.store.internal.view;

import dev.coppice.records.Mapping;
import dev.coppice.records.Records;
import dev.coppice.records.internal.ChildRecords;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Nodes;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import dev.coppice.store.internal.versions.Version;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** What handles and cursors read through: the store, or one transaction. */
public abstract class View implements Tree {

    /** The pages of one scan. Each call takes the {@link Slice#rest} of the call before. */
    public interface Pages {
        Slice next(Range rest);
    }

    /** Returns a cursor in either direction. */
    private interface Cursors {
        Iterator<Node> open(boolean backward);
    }

    private record Listing(Cursors cursors, boolean backward) implements Nodes {
        @Override
        public Iterator<Node> iterator() {
            return cursors.open(backward);
        }

        @Override
        public Nodes reversed() {
            return new Listing(cursors, !backward);
        }
    }

    /**
     * Returns the node as this view sees it now.
     *
     * @param seen the committed version that the caller met earlier, if any
     * @param seenAt the commit as of which it met it
     */
    protected abstract Version resolve(Fqn path, @Nullable Version seen, long seenAt);

    /** Reads one page of a range that is not empty. */
    protected abstract Slice scan(Range range, int limit);

    /** Returns what reads the rest of a scan that has turned out to be long. */
    protected Pages longScan(Range range, int limit) {
        return rest -> scan(rest, limit);
    }

    /** Returns a handle that remembers the committed version that was just read, if one is given. */
    protected final Node handle(Fqn path, @Nullable Version seen) {
        return new NodeHandle(this, path, seen, 0);
    }

    @Override
    public final Nodes children(Fqn parent, @Nullable String from, @Nullable String to) {
        return nodesIn(Range.children(parent, from, to));
    }

    @Override
    public final Nodes walk(Fqn top) {
        return new Listing(
                backward -> backward ? new ReverseSubtreeCursor(this, top) : new SubtreeCursor(this, top), false);
    }

    @Override
    public final <T> Records<T> records(Fqn parent, Mapping<T> mapping) {
        return new ChildRecords<>(this, parent, mapping);
    }

    /** The nodes of any range, in the storage's order. */
    public final Nodes nodesIn(Range range) {
        return new Listing(backward -> new RangeCursor(this, backward ? range.reversed() : range), false);
    }

    /** The version that a handle of any view shows now. */
    public static Version versionOf(Node node) {
        return ((AbstractNode) node).current();
    }
}
