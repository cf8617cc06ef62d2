package dev.coppice.store.internal.view;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Merges cursors over single levels of the tree into the order of a walk, or its reverse. */
final class LevelMerge {
    private record Level(Fqn next, RangeCursor cursor) {}

    private final PriorityQueue<Level> levels;

    /** The cursor that gave the last node. It is moved on only when asked, so that a failure there loses no node. */
    private @Nullable RangeCursor lastUsed;

    LevelMerge(Comparator<Fqn> order) {
        this.levels = new PriorityQueue<>(Comparator.comparing(Level::next, order));
    }

    /** Adds the cursor unless it is at its end, and says whether it did. */
    boolean add(RangeCursor cursor) {
        Fqn next = cursor.peek();
        return next != null && levels.add(new Level(next, cursor));
    }

    boolean hasNext() {
        if (lastUsed != null) {
            add(lastUsed);
            lastUsed = null;
        }
        return !levels.isEmpty();
    }

    /** Call it only after {@link #hasNext} has returned true. */
    Node next() {
        lastUsed = levels.remove().cursor;
        return lastUsed.next();
    }
}
