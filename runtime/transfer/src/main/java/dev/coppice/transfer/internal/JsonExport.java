package dev.coppice.transfer.internal;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.coppice.store.Node;
import dev.coppice.store.Tree;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.internal.json.JsonValues;
import dev.coppice.transfer.internal.json.NestedValues;
import dev.coppice.transfer.internal.shape.Positions;
import dev.coppice.transfer.internal.shape.Shape;
import java.io.IOException;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Writes subtrees as JSON values, in the {@link Shape} that they were imported in, as far as edits have left it. */
final class JsonExport {
    private final Tree tree;
    private final JsonGenerator out;
    private final Observer observer;
    private final Runnable afterNode;
    private boolean notedObjectForArray;

    JsonExport(Tree tree, JsonGenerator out, Observer observer, Runnable afterNode) {
        this.tree = tree;
        this.out = out;
        this.observer = observer;
        this.afterNode = afterNode;
    }

    void write(Node node) throws IOException {
        write(node, new Walk(node, tree));
    }

    /** Writes a node that the walk has just passed. */
    private void write(Node node, Walk walk) throws IOException {
        Shape shape = Shape.of(node);
        Map<String, Object> attributes = node.attributes();
        if (shape instanceof Shape.Bare
                && Set.of(Shape.VALUE).containsAll(attributes.keySet())
                && walk.peekChild(node) == null) {
            JsonValues.write(out, attributes.get(Shape.VALUE));
        } else if (shape instanceof Shape.Array array) {
            writeArray(node, array, walk);
        } else if (shape instanceof Shape.KeyedArray array) {
            writeKeyedArray(node, array, walk);
        } else {
            writeObject(node, attributes, shape instanceof Shape.Members object ? object.roles() : Map.of(), walk);
        }
        afterNode.run();
    }

    /** Writes the members that the import knew in their order, and then those that were added since. */
    private void writeObject(Node node, Map<String, Object> attributes, Map<String, Shape.Role> known, Walk walk)
            throws IOException {
        out.writeStartObject();
        for (Map.Entry<String, Shape.Role> member : known.entrySet()) {
            String name = member.getKey();
            if (attributes.containsKey(name)) {
                out.writeFieldName(name);
                JsonValues.write(out, attributes.get(name));
            } else if (hasChild(node, name, walk)) {
                out.writeFieldName(name);
                writeChild(node, name, walk);
            } else if (member.getValue() == Shape.Role.NULL) {
                out.writeNullField(name);
            }
        }
        for (Map.Entry<String, Object> attribute : attributes.entrySet()) {
            if (!known.containsKey(attribute.getKey())) {
                out.writeFieldName(attribute.getKey());
                JsonValues.write(out, attribute.getValue());
            }
        }
        for (Node child = walk.peekChild(node); child != null; child = walk.peekChild(node)) {
            walk.advance();
            if (attributes.containsKey(child.name())) {
                throw new IOException(node.path() + " has an attribute and a child named '" + child.name()
                        + "', which one JSON object cannot hold; .jsonl can");
            }
            if (!known.containsKey(child.name())) {
                out.writeFieldName(child.name());
                write(child, walk);
            }
        }
        out.writeEndObject();
    }

    private void writeArray(Node node, Shape.Array array, Walk walk) throws IOException {
        Set<Integer> widths = new TreeSet<>();
        boolean numbered = node.attributes().isEmpty();
        long count = 0;
        long highest = 0;
        for (Iterator<Node> children = node.children().iterator(); numbered && children.hasNext(); ) {
            String name = children.next().name();
            numbered = Positions.of(name) != Positions.NONE;
            widths.add(name.length());
            count++;
            highest = Math.max(highest, Positions.of(name));
        }
        // A number far past the end, such as a year or an id, is a name that an array would lose.
        if (!numbered || highest > array.length() + count) {
            writeAsObject(node, walk);
            return;
        }
        out.writeStartArray();
        int nextNull = array.nulls().nextSetBit(0);
        for (Iterator<String> names = new NumberedNames(node, widths); names.hasNext(); ) {
            String name = names.next();
            for (;
                    nextNull >= 0 && nextNull <= Positions.of(name);
                    nextNull = array.nulls().nextSetBit(nextNull + 1)) {
                if (nextNull < Positions.of(name)) {
                    out.writeNull();
                }
            }
            writeChild(node, name, walk);
        }
        for (; nextNull >= 0; nextNull = array.nulls().nextSetBit(nextNull + 1)) {
            out.writeNull();
        }
        out.writeEndArray();
    }

    private void writeKeyedArray(Node node, Shape.KeyedArray array, Walk walk) throws IOException {
        boolean namedByKey = node.children().stream()
                .allMatch(child ->
                        array.order().contains(child.name()) || child.name().equals(keyOf(child, array.key())));
        if (!namedByKey || !node.attributes().isEmpty()) {
            writeAsObject(node, walk);
            return;
        }
        if (array.order().isEmpty() && walk.peekChild(node) != null) {
            observer.notice(node.path() + " has too many records to keep their order; they are sorted by key");
        }
        out.writeStartArray();
        for (String name : array.order()) {
            if (hasChild(node, name, walk)) {
                writeChild(node, name, walk);
            }
        }
        for (Node child = walk.peekChild(node); child != null; child = walk.peekChild(node)) {
            walk.advance();
            if (!array.order().contains(child.name())) {
                write(child, walk);
            }
        }
        out.writeEndArray();
    }

    private void writeAsObject(Node formerArray, Walk walk) throws IOException {
        if (!notedObjectForArray) {
            notedObjectForArray = true;
            observer.notice(formerArray.path()
                    + " was an array, and is written as an object, since it has gained attributes or named children");
        }
        writeObject(formerArray, formerArray.attributes(), Map.of(), walk);
    }

    private static @Nullable String keyOf(Node record, String field) {
        Object key = NestedValues.of(record, field);
        return key == null ? null : JsonValues.toText(key);
    }

    /** Asks the store only if the walk cannot tell. Each name is asked for once, before it is written. */
    private static boolean hasChild(Node parent, String name, Walk walk) {
        Node next = walk.peekChild(parent);
        return next != null && (next.name().equals(name) || parent.child(name).exists());
    }

    /** A child that is not next in the walk gets a walk of its own. */
    private void writeChild(Node parent, String name, Walk walk) throws IOException {
        Node next = walk.peekChild(parent);
        if (next != null && next.name().equals(name)) {
            walk.advance();
            write(next, walk);
        } else {
            write(parent.child(name));
        }
    }
}
