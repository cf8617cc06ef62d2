package dev.coppice.store.internal.versions;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Tree;
import org.jspecify.annotations.Nullable;

/**
 * The paths from {@code from} up to but without {@code to}, in the order of {@link Storage#ORDER}.
 *
 * @param backward whether a scan starts at the end
 */
public record Range(Fqn from, Fqn to, boolean backward) {

    public Range(Fqn from, Fqn to) {
        this(from, to, false);
    }

    /** Every path that can be stored. */
    public static Range everything() {
        return new Range(Fqn.ROOT, firstBelow(Fqn.ROOT, Tree.MAX_DEPTH + 1));
    }

    /** The children with names from {@code from} up to but without {@code to}. Null leaves that side open. */
    public static Range children(Fqn parent, @Nullable String from, @Nullable String to) {
        Range all = level(parent, parent.depth() + 1);
        return new Range(
                from == null ? all.from : parent.child(from),
                to == null || Storage.ORDER.compare(parent.child(to), all.to) > 0 ? all.to : parent.child(to));
    }

    /** The path and its siblings. At the top of the tree that includes the root and the hidden node. */
    public static Range siblings(Fqn path) {
        return path.depth() <= 1 ? new Range(Fqn.ROOT, Fqn.of("", "")) : children(path.parent(), null, null);
    }

    /** The descendants of {@code top} at one depth. Those of the root end where the hidden ones start. */
    public static Range level(Fqn top, int depth) {
        // No name lies between a name and itself followed by U+0000.
        Fqn end = firstBelow(
                top.isRoot() ? top.child(Paths.RESERVED) : top.parent().child(top.name() + '\0'), depth);
        return new Range(firstBelow(top, depth), end);
    }

    public Range reversed() {
        return new Range(from, to, !backward);
    }

    public boolean contains(Fqn path) {
        return Storage.ORDER.compare(from, path) <= 0 && Storage.ORDER.compare(path, to) < 0;
    }

    public boolean isEmpty() {
        return Storage.ORDER.compare(from, to) >= 0;
    }

    /** What a scan that has reached this boundary has yet to read, or null if nothing is left. */
    @Nullable
    Range beyond(@Nullable Fqn boundary) {
        if (boundary == null || boundary.equals(backward ? from : to)) {
            return null;
        }
        return backward ? new Range(from, boundary, true) : new Range(boundary, to);
    }

    /** What a scan has read when {@code rest} is left. */
    Range without(@Nullable Range rest) {
        if (rest == null) {
            return backward ? reversed() : this;
        }
        return backward ? new Range(rest.to, to) : new Range(from, rest.from);
    }

    private static Fqn firstBelow(Fqn top, int depth) {
        Fqn path = top;
        while (path.depth() < depth) {
            path = path.child("");
        }
        return path;
    }
}
