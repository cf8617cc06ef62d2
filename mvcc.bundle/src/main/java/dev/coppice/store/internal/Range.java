package dev.coppice.store.internal;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Tree;
import org.jspecify.annotations.Nullable;

/** The paths from {@code from} up to but without {@code to}, in the order of {@link Storage#ORDER}. */
record Range(Fqn from, Fqn to) {
    /** Every path that can be stored. */
    static Range everything() {
        return new Range(Fqn.ROOT, firstBelow(Fqn.ROOT, Tree.MAX_DEPTH + 1));
    }

    static Range children(Fqn parent, @Nullable String from, @Nullable String to) {
        Range all = level(parent, parent.depth() + 1);
        return new Range(
                from == null ? all.from : parent.child(from),
                to == null || Storage.ORDER.compare(parent.child(to), all.to) > 0 ? all.to : parent.child(to));
    }

    /** The descendants of {@code top} at one depth. Those of the root end where the hidden ones start. */
    static Range level(Fqn top, int depth) {
        // No name lies between a name and itself followed by U+0000.
        Fqn end = firstBelow(
                top.isRoot() ? top.child(Paths.RESERVED) : top.parent().child(top.name() + '\0'), depth);
        return new Range(firstBelow(top, depth), end);
    }

    boolean contains(Fqn path) {
        return Storage.ORDER.compare(from, path) <= 0 && Storage.ORDER.compare(path, to) < 0;
    }

    /** What is left from a path within the range or at its end, or null if nothing is. */
    @Nullable
    Range restFrom(Fqn path) {
        return path.equals(to) ? null : new Range(path, to);
    }

    boolean isEmpty() {
        return Storage.ORDER.compare(from, to) >= 0;
    }

    private static Fqn firstBelow(Fqn top, int depth) {
        Fqn path = top;
        while (path.depth() < depth) {
            path = path.child("");
        }
        return path;
    }
}
