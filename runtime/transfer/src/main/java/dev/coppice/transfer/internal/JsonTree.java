package dev.coppice.transfer.internal;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.coppice.store.Fqn;
import dev.coppice.transfer.internal.json.Bounds;
import dev.coppice.transfer.internal.json.JsonValues;
import dev.coppice.transfer.internal.shape.Positions;
import dev.coppice.transfer.internal.shape.Shape;
import dev.coppice.transfer.internal.shape.Shape.Role;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns JSON into nodes as it streams by. An object is a node. An array of plain values is a list; any other array is a
 * node whose children are named by position, and hold a plain value as {@code value}.
 *
 * <p>An object's attributes wait in memory until it ends. Their size is added up as they are read, so that too large an
 * object is refused before it fills the heap.
 */
final class JsonTree {
    /** What a value became: an attribute's value, a child, or nothing. */
    record Outcome(Role role, @Nullable Object value) {
        static final Outcome CHILD = new Outcome(Role.CHILD, null);
        static final Outcome NULL = new Outcome(Role.NULL, null);
    }

    // Estimates of the heap that things take, apart from their text.
    private static final int KEY_BYTES = 96;
    private static final int ATTRIBUTE_BYTES = 48;
    private static final int VALUE_BYTES = 32;
    private static final int OBJECT_BYTES = 64;

    private static final int STORED_ITEM_BYTES = 16;

    private final JsonParser in;
    private final boolean allText;
    private final ArrayWidths widths;
    private final Consumer<ImportedNode> nodes;

    private int arraysSeen;
    private long pendingBytes;

    /** Whether nodes stay in memory after they are passed on, until {@link #startRecord}. */
    private boolean nodesWait;

    JsonTree(JsonParser in, boolean allText, ArrayWidths widths, Consumer<ImportedNode> nodes) {
        this.in = in;
        this.allText = allText;
        this.widths = widths;
        this.nodes = nodes;
    }

    static long lineOf(JsonParser in) {
        return in.currentTokenLocation().getLineNr();
    }

    /** Notes a null element of an array. */
    static void markNull(JsonParser in, BitSet nulls, long position) throws JsonParseException {
        if (position > Shape.Array.MAX_NULL_POSITION) {
            throw new JsonParseException(
                    in, "an array may have nulls among its first " + Shape.Array.MAX_NULL_POSITION + " elements");
        }
        nulls.set((int) position);
    }

    /** Starts a record. If its nodes wait for its key, they count towards the limit on memory. */
    void startRecord(boolean waitsForKey) {
        pendingBytes = 0;
        nodesWait = waitsForKey;
    }

    /** Reads the value at the parser as a node of its own, unless it is null. The node comes after its descendants. */
    void readNode(Fqn path) throws IOException {
        long line = lineOf(in);
        Object value = read(path, false).value();
        if (value != null) {
            nodes.accept(new ImportedNode(path, Map.of(Shape.VALUE, value), new Shape.Bare(), false, line));
        }
    }

    private Outcome read(Fqn path, boolean inArray) throws IOException {
        JsonToken token = in.currentToken();
        if (token == JsonToken.START_OBJECT) {
            readObject(path, inArray);
            return Outcome.CHILD;
        }
        if (token == JsonToken.START_ARRAY) {
            return readArray(path, inArray);
        }
        if (token == JsonToken.VALUE_NULL) {
            return Outcome.NULL;
        }
        Object value = allText ? in.getText() : JsonValues.readScalar(in);
        hold(VALUE_BYTES + (value instanceof String text ? VALUE_BYTES + 2L * text.length() : 0));
        return new Outcome(Role.ATTRIBUTE, value);
    }

    private void readObject(Fqn path, boolean inArray) throws IOException {
        long line = lineOf(in);
        long pendingBefore = pendingBytes;
        Map<String, Object> attributes = new LinkedHashMap<>();
        Map<String, Role> roles = new LinkedHashMap<>();
        hold(2 * OBJECT_BYTES);
        for (String name = in.nextFieldName(); name != null; name = in.nextFieldName()) {
            if (roles.containsKey(name)) {
                throw new JsonParseException(in, "Duplicate field '" + name + "'");
            }
            if (roles.size() == Bounds.objectKeys()) {
                throw tooLarge("an object may have " + Bounds.objectKeys() + " keys");
            }
            hold(KEY_BYTES + name.length());
            in.nextToken();
            Outcome member = read(path.child(name), inArray);
            roles.put(name, member.role());
            if (member.value() != null) {
                attributes.put(name, member.value());
                hold(ATTRIBUTE_BYTES);
            }
        }
        // The order of attributes is the store's own. A document may be merged into attributes that have another.
        boolean plain = roles.size() == attributes.size() && (nodesWait || !path.isRoot());
        nodes.accept(new ImportedNode(
                path, attributes, plain ? new Shape.Plain() : new Shape.Members(roles), inArray, line));
        release(pendingBefore);
    }

    private Outcome readArray(Fqn path, boolean inArray) throws IOException {
        long line = lineOf(in);
        long pendingBefore = pendingBytes;
        int number = arraysSeen;
        arraysSeen = Math.incrementExact(arraysSeen);
        int width = widths.of(number);
        List<Object> items = new ArrayList<>();
        BitSet nulls = new BitSet();
        boolean isList = true;
        long position = 0;
        hold(OBJECT_BYTES);
        while (in.nextToken() != JsonToken.END_ARRAY) {
            Outcome element = read(path.child(Positions.name(++position, width)), true);
            if (element.value() != null) {
                items.add(element.value());
            } else {
                isList = false;
            }
            if (element.role() == Role.NULL) {
                markNull(in, nulls, position);
            }
            if (items.size() > Bounds.recordChars() / STORED_ITEM_BYTES) {
                throw new JsonParseException(
                        in,
                        "a list may have " + Bounds.recordChars() / STORED_ITEM_BYTES
                                + " items; make its items objects");
            }
            if (!isList) {
                long next = position - items.size() + (element.value() == null ? 0 : 1);
                for (Object item : items) {
                    Fqn itemPath = path.child(Positions.name(next++, width));
                    nodes.accept(new ImportedNode(itemPath, Map.of(Shape.VALUE, item), new Shape.Bare(), true, line));
                }
                hold(nodesWait ? 2L * OBJECT_BYTES * items.size() : 0);
                items.clear();
                release(pendingBefore);
            }
        }
        if (isList) {
            return new Outcome(Role.ATTRIBUTE, items);
        }
        widths.set(number, Positions.widthFor(position));
        nodes.accept(new ImportedNode(path, Map.of(), new Shape.Array(position, nulls), inArray, line));
        return Outcome.CHILD;
    }

    private void hold(long bytes) throws JsonParseException {
        pendingBytes += bytes;
        if (pendingBytes > Bounds.pendingBytes()) {
            throw tooLarge((nodesWait ? "a record with --key" : "the keys and values of an object") + " may take "
                    + (Bounds.pendingBytes() >> 20) + " MB of memory");
        }
    }

    private void release(long pendingBefore) {
        pendingBytes = nodesWait ? pendingBytes : pendingBefore;
    }

    private JsonParseException tooLarge(String limit) {
        return new JsonParseException(in, limit + " in this heap; write it as an array of records, or raise -Xmx");
    }
}
