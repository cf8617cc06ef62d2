package dev.coppice.store;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The path of a node: the names that lead to it from the root. A name is any string. Immutable.
 *
 * <p>Paths are spelled as JSON Pointers, with {@code ~1} for a slash and {@code ~0} for a tilde. Since {@code /} alone
 * is the root, an empty name may also be spelled {@code ~e}.
 *
 * <p>Paths sort as a walk meets them: a node before its descendants, and siblings by the code points of their names.
 */
public final class Fqn implements Comparable<Fqn> {
    /** The path with no names, spelled {@code /}. */
    public static final Fqn ROOT = new Fqn(null, "");

    private static final String EMPTY_NAME = "~e";

    private final @Nullable Fqn parent;
    private final String name;
    private final int depth;
    private final int length;
    private final int hash;

    private Fqn(@Nullable Fqn parent, String name) {
        this.parent = parent;
        this.name = name;
        this.depth = parent == null ? 0 : parent.depth + 1;
        this.length = parent == null ? 0 : (int) Math.min(Integer.MAX_VALUE, (long) parent.length + name.length());
        // A small multiplier would make /a1/b2 and /a2/b1 collide.
        this.hash = parent == null ? 1 : parent.hash * 0x9E3779B1 + name.hashCode();
    }

    /** Returns the path with these names, taken as they are. */
    public static Fqn of(String... names) {
        Fqn path = ROOT;
        for (String name : names) {
            path = path.child(name);
        }
        return path;
    }

    /**
     * Reads a path as {@link #toString} spells it.
     *
     * @throws IllegalArgumentException if it is malformed
     */
    public static Fqn parse(String text) {
        if (!text.startsWith("/")) {
            throw new IllegalArgumentException("malformed path '" + text + "': a path starts with /");
        }
        Fqn path = ROOT;
        if (text.length() > 1) {
            for (String step : text.substring(1).split("/", -1)) {
                path = path.child(unescape(step, text));
            }
        }
        return path;
    }

    /** Returns this path with one more name, which is taken as it is. */
    public Fqn child(String name) {
        return new Fqn(this, Objects.requireNonNull(name, "name"));
    }

    /** Returns the path that is to this one as {@code relative} is to the root. */
    public Fqn resolve(Fqn relative) {
        return append(relative.names());
    }

    /**
     * Returns the part of this path below an ancestor, so that {@code ancestor.resolve(result)} is this path.
     *
     * @throws IllegalArgumentException if this path does not start with it
     */
    public Fqn relativeTo(Fqn ancestor) {
        if (!startsWith(ancestor)) {
            throw new IllegalArgumentException(this + " is not under " + ancestor);
        }
        return ROOT.append(names().subList(ancestor.depth, depth));
    }

    /**
     * Returns the path without its last name.
     *
     * @throws IllegalStateException for the root
     */
    public Fqn parent() {
        if (parent == null) {
            throw new IllegalStateException("the root has no parent");
        }
        return parent;
    }

    /** The last name, which is empty for the root. */
    public String name() {
        return name;
    }

    /** All names, from the top down. */
    public List<String> names() {
        String[] names = new String[depth];
        for (Fqn step = this; step.parent != null; step = step.parent) {
            names[step.depth - 1] = step.name;
        }
        return List.of(names);
    }

    /** The number of names. */
    public int depth() {
        return depth;
    }

    /** The number of {@code char}s in all names together. */
    public int length() {
        return length;
    }

    /** Says whether this is the path with no names. */
    public boolean isRoot() {
        return parent == null;
    }

    /** Says whether this is the other path or a descendant of it. */
    public boolean startsWith(Fqn other) {
        return depth >= other.depth && upTo(other.depth).equals(other);
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // Paths often share ancestors, and all share the root.
    public int compareTo(Fqn other) {
        int order = Integer.compare(depth, other.depth);
        int common = Math.min(depth, other.depth);
        for (Fqn a = upTo(common), b = other.upTo(common); a != b; a = a.parent(), b = b.parent()) {
            int byName = compareCodePoints(a.name, b.name);
            if (byName != 0) {
                order = byName;
            }
        }
        return order;
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // As in compareTo.
    public boolean equals(@Nullable Object object) {
        if (!(object instanceof Fqn other) || hash != other.hash || depth != other.depth) {
            return false;
        }
        for (Fqn a = this, b = other; a != b; a = a.parent(), b = b.parent()) {
            if (!a.name.equals(b.name)) {
                return false;
            }
        }
        return true;
    }

    @Override
    public int hashCode() {
        return hash;
    }

    @Override
    public String toString() {
        if (isRoot()) {
            return "/";
        }
        StringBuilder text = new StringBuilder();
        for (String step : names()) {
            text.append('/').append(step.replace("~", "~0").replace("/", "~1"));
        }
        return name.isEmpty() ? text + EMPTY_NAME : text.toString();
    }

    private Fqn append(List<String> names) {
        Fqn path = this;
        for (String step : names) {
            path = path.child(step);
        }
        return path;
    }

    private Fqn upTo(int wantedDepth) {
        Fqn path = this;
        while (path.depth > wantedDepth) {
            path = path.parent();
        }
        return path;
    }

    private static String unescape(String step, String path) {
        if (step.equals(EMPTY_NAME)) {
            return "";
        }
        for (int at = step.indexOf('~'); at >= 0; at = step.indexOf('~', at + 1)) {
            if (!step.startsWith("~0", at) && !step.startsWith("~1", at)) {
                throw new IllegalArgumentException(
                        "malformed path '" + path + "': write ~0 for a tilde and ~1 for a slash in a name");
            }
        }
        return step.replace("~1", "/").replace("~0", "~");
    }

    /** {@link String#compareTo} compares UTF-16 units, which puts emoji before U+E000. */
    private static int compareCodePoints(String a, String b) {
        int end = Math.min(a.length(), b.length());
        int same = 0;
        while (same < end && a.charAt(same) == b.charAt(same)) {
            same++;
        }
        // The first unit that differs may be the second of a pair.
        for (int i = same > 0 && Character.isHighSurrogate(a.charAt(same - 1)) ? same - 1 : same; i < end; ) {
            int pointA = a.codePointAt(i);
            int pointB = b.codePointAt(i);
            if (pointA != pointB) {
                return Integer.compare(pointA, pointB);
            }
            i += Character.charCount(pointA);
        }
        return Integer.compare(a.length(), b.length());
    }
}
