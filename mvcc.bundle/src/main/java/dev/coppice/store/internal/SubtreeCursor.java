package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import java.util.Comparator;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Walks a subtree by merging one scan for each of its levels. Asking each node for its children would cost a query for
 * every leaf.
 */
final class SubtreeCursor implements Iterator<Node> {
    private record Level(Fqn next, RangeCursor cursor) {}

    private final View view;
    private final Fqn top;
    private final PriorityQueue<Level> levels = new PriorityQueue<>(Comparator.comparing(Level::next));

    private @Nullable Node pendingTop;

    /** The cursor that gave the last node. It is moved on only when asked, so a failure there loses no node. */
    private @Nullable RangeCursor lastUsed;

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
        if (lastUsed != null) {
            enqueue(lastUsed);
            lastUsed = null;
        }
        if (deepestSeen == deepestOpen) {
            enqueue(new RangeCursor(view, Range.level(top, deepestOpen + 1)));
            deepestOpen++;
        }
        return !levels.isEmpty();
    }

    @Override
    public Node next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        Node node = pendingTop;
        pendingTop = null;
        if (node == null) {
            lastUsed = levels.remove().cursor;
            node = lastUsed.next();
        }
        deepestSeen = Math.max(deepestSeen, node.path().depth());
        return node;
    }

    private void enqueue(RangeCursor cursor) {
        Fqn next = cursor.peek();
        if (next != null) {
            levels.add(new Level(next, cursor));
        }
    }
}
