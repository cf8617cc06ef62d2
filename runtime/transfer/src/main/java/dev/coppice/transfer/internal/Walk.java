package dev.coppice.transfer.internal;

import dev.coppice.store.Node;
import dev.coppice.store.Tree;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** A depth-first walk that can be looked ahead in. It tells leaves from parents without a query for each node. */
final class Walk {
    private final Iterator<Node> nodes;
    private @Nullable Node next;

    /** Starts below the top node. */
    Walk(Node top, Tree tree) {
        nodes = tree.walk(top.path()).iterator();
        advance();
        advance();
    }

    /** Returns the next child of a node without taking it, and passes over what is left below the previous child. */
    @Nullable
    Node peekChild(Node parent) {
        int depth = parent.path().depth() + 1;
        while (next != null && next.path().depth() > depth) {
            advance();
        }
        return next != null && next.path().depth() == depth ? next : null;
    }

    /** Takes the node that {@link #peekChild} returned. */
    void advance() {
        next = nodes.hasNext() ? nodes.next() : null;
    }
}
