package dev.coppice.query.internal.plan;

import org.jspecify.annotations.Nullable;

/** A way to the children that may pass a query's filters. It gives each at most once. */
interface AccessPath {
    /** Opens a cursor after a {@linkplain Cursor.Hit#position position}, or at the start if that is null. */
    Cursor openAfter(@Nullable String position);

    /** The first name that sorts after the position. */
    static String successorOf(@Nullable String position) {
        return position == null ? "" : position + '\0';
    }
}
