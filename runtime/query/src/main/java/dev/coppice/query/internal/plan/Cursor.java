package dev.coppice.query.internal.plan;

import dev.coppice.store.Node;
import org.jspecify.annotations.Nullable;

/** Children, one at a time. */
@FunctionalInterface
interface Cursor {
    /**
     * One version of a child that exists.
     *
     * @param position where another cursor of the same access path can go on from
     */
    record Hit(Node node, String position) {}

    /** Returns null at the end. */
    @Nullable
    Hit next();
}
