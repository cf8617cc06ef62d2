package dev.coppice.store.internal.view;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.internal.versions.Range;
import java.util.Comparator;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * Walks a subtree by merging one scan for each of its levels. Asking each node for its children would cost a query for
 * every leaf. A level is opened when the first node of the level above has been returned.
 */
final class SubtreeCursor implements Iterator<Node> {
    private final View view;
    private final Fqn top;
    private final LevelMerge levels = new LevelMerge(Comparator.naturalOrder());
    private @Nullable Node pendingTop;
    private int deepestSeen;
    private int deepestOpen;

    SubtreeCursor(View view, Fqn top) {
        this.view = view;
        this.top = top;
        Node node = view.get(top);
        pendingTop = node.exists() ? node : null;
        deepestOpen = top.depth();
        deepestSeen = top.depth() - 1;
    }

    @Override
    public boolean hasNext() {
        if (pendingTop != null) {
            return true;
        }
        if (deepestSeen == deepestOpen) {
            levels.add(new RangeCursor(view, Range.level(top, deepestOpen + 1)));
            deepestOpen++;
        }
        return levels.hasNext();
    }

    @Override
    public Node next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        Node node = pendingTop == null ? levels.next() : pendingTop;
        pendingTop = null;
        deepestSeen = Math.max(deepestSeen, node.path().depth());
        return node;
    }
}
