package dev.coppice.shell.internal;

import dev.coppice.store.Node;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** The nodes of a subtree in the order in which they are drawn, each with the branches that lead to it. */
final class TreeDrawing implements Iterator<TreeDrawing.Line> {
    record Line(String branches, Node node) {}

    /** The children of one node that are still to be drawn. */
    private record Level(String indent, Iterator<Node> children) {}

    private final long maxDepth;
    private final Deque<Level> open = new ArrayDeque<>();
    private @Nullable Node top;

    TreeDrawing(Node top, long maxDepth) {
        this.top = top;
        this.maxDepth = maxDepth;
    }

    @Override
    public boolean hasNext() {
        while (!open.isEmpty() && !open.element().children.hasNext()) {
            open.pop();
        }
        return top != null || !open.isEmpty();
    }

    @Override
    public Line next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        Node first = top;
        if (first != null) {
            top = null;
            return enter(first, "", "");
        }
        Level level = open.element();
        Node child = level.children.next();
        boolean last = !level.children.hasNext();
        return enter(child, level.indent + (last ? "└── " : "├── "), level.indent + (last ? "    " : "│   "));
    }

    private Line enter(Node node, String branches, String indent) {
        if (open.size() < maxDepth) {
            open.push(new Level(indent, node.children().iterator()));
        }
        return new Line(branches, node);
    }
}
