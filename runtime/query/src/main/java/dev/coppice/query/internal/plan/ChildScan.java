package dev.coppice.query.internal.plan;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Reads every child, in the order of their names, which are the positions. */
record ChildScan(Transaction tx, Fqn parent) implements AccessPath {
    @Override
    public Cursor openAfter(@Nullable String position) {
        Iterator<Node> children =
                tx.children(parent, AccessPath.successorOf(position), null).iterator();
        return () -> {
            while (children.hasNext()) {
                Node child = children.next().snapshot();
                if (child.exists()) {
                    return new Cursor.Hit(child, child.name());
                }
            }
            return null;
        };
    }
}
