package dev.coppice.transfer.internal.shape;

import dev.coppice.store.Node;
import dev.coppice.support.Wtf8;
import dev.coppice.transfer.internal.json.Bounds;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a node was in its file, where its attributes and children do not tell. It is kept as the node's {@linkplain
 * Node#annotation annotation}, so it moves, is backed up and is removed with the node.
 *
 * <p>A shape describes one node and the names directly below it, and holds no values. Users edit nodes without knowing
 * of it, so it is only a hint: wherever it disagrees with the attributes and children, they win.
 */
public sealed interface Shape {
    /** The attribute that holds the value of a {@link Bare} node. */
    String VALUE = "value";

    /** The most bytes that a list of names, or of the positions of nulls, may add to a node. */
    int MAX_BYTES = 4 << 20;

    /** Reads a node's shape. A node with no annotation, or with somebody else's, is {@link Plain}. */
    static Shape of(Node node) {
        return ShapeCodec.decode(node.annotation());
    }

    default byte[] toAnnotation() {
        return ShapeCodec.encode(this);
    }

    /** How many positions the file numbered, or 0 if the children have other names. */
    default long numbered() {
        return 0;
    }

    /** Says whether the children are records that are named by a key. */
    default boolean isKeyed() {
        return false;
    }

    /** Says whether the file gave the node a child of that name, as far as the shape knows. */
    default boolean hasChild(String name) {
        return Positions.isAmong(name, numbered());
    }

    /** An object with no nulls and no children, or a node that no import made. */
    record Plain() implements Shape {}

    /** A value that stood alone, in an array or as the whole document. Without its attribute, it is null. */
    record Bare() implements Shape {}

    /** What became of a member of an object. */
    enum Role {
        ATTRIBUTE,
        CHILD,
        NULL
    }

    /** An object, with its keys in order. */
    record Members(Map<String, Role> roles) implements Shape {
        /** Returns what is stored of this shape: only the nulls, if all the keys would take too much room. */
        Map<String, Role> storedRoles() {
            if (fits(roles.keySet())) {
                return roles;
            }
            Map<String, Role> nulls = new LinkedHashMap<>(roles);
            nulls.values().removeIf(role -> role != Role.NULL);
            return nulls;
        }

        @Override
        public boolean hasChild(String name) {
            return roles.get(name) == Role.CHILD;
        }
    }

    /**
     * An array whose elements are children, named by position.
     *
     * @param nulls the positions that held null, and so have no child
     */
    record Array(long length, BitSet nulls) implements Shape {
        /** The last position at which a null can be remembered. */
        public static final int MAX_NULL_POSITION = MAX_BYTES * Byte.SIZE;

        @Override
        public long numbered() {
            return length;
        }

        @Override
        public boolean hasChild(String name) {
            return Positions.isAmong(name, length)
                    && (Positions.of(name) > MAX_NULL_POSITION || !nulls.get((int) Positions.of(name)));
        }
    }

    /**
     * An array of records that are named by one of their fields.
     *
     * @param order the names in the order of the file, or none if they would take too much room
     */
    record KeyedArray(String key, Set<String> order) implements Shape {
        @Override
        public boolean isKeyed() {
            return true;
        }
    }

    /**
     * A column of a table.
     *
     * @param unnamed whether its header was empty
     * @param empty whether all its cells were, so that no attribute shows that it existed
     */
    record Heading(String name, boolean unnamed, boolean empty) {}

    /** The rows of a table, or the lines of JSON Lines, which have no headings. */
    record Rows(long numbered, boolean isKeyed, List<Heading> headings) implements Shape {}

    /** Roughly the bytes that a name adds to a shape. */
    static int bytesOf(String name) {
        return Wtf8.encode(name).length + 2;
    }

    /** Says whether a shape has room for these names. */
    static boolean fits(Collection<String> names) {
        return names.size() <= Bounds.objectKeys()
                && names.stream().mapToLong(Shape::bytesOf).sum() <= MAX_BYTES;
    }
}
