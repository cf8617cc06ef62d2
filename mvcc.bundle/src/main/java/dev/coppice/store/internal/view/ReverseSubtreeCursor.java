package dev.coppice.store.internal.view;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.internal.versions.Range;
import java.util.Comparator;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** Walks a subtree backwards, so that each node comes after its descendants. Any level may hold the first node, so all are opened at the start. */
final class ReverseSubtreeCursor implements Iterator<Node> {
    private final LevelMerge levels = new LevelMerge(Comparator.reverseOrder());
    private @Nullable Node pendingTop;

    ReverseSubtreeCursor(View view, Fqn top) {
        Node node = view.get(top);
        pendingTop = node.exists() ? node : null;
        boolean deeper = pendingTop != null;
        for (int depth = top.depth() + 1; deeper; depth++) {
            deeper = levels.add(new RangeCursor(view, Range.level(top, depth).reversed()));
        }
    }

    @Override
    public boolean hasNext() {
        return levels.hasNext() || pendingTop != null;
    }

    @Override
    public Node next() {
        if (levels.hasNext()) {
            return levels.next();
        }
        Node top = pendingTop;
        if (top == null) {
            throw new NoSuchElementException();
        }
        pendingTop = null;
        return top;
    }
}
