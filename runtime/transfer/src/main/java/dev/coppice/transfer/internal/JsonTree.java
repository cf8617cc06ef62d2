package dev.coppice.transfer.internal;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.coppice.store.Fqn;
import dev.coppice.transfer.internal.json.Bounds;
import dev.coppice.transfer.internal.json.JsonValues;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Turns JSON into nodes as it streams by. An object is a node. An array of plain values is a list; any other array is a
 * node whose children are named by position, and hold a plain value as {@code value}.
 */
final class JsonTree {
    interface Nodes {
        void accept(Fqn path, Map<String, Object> attributes, long line);
    }

    private static final int LIST_ITEM_BYTES = 16;

    private final boolean allText;

    /** The lengths of the arrays of nodes that need padded names, by their offsets in the text. */
    private final Map<Long, Long> longArrays = new HashMap<>();

    JsonTree(boolean allText) {
        this.allText = allText;
    }

    /** Reads the object that the parser is at, passes on its descendants, and returns its attributes. */
    Map<String, Object> readMembers(JsonParser in, Fqn path, Nodes nodes) throws IOException {
        Map<String, Object> attributes = new LinkedHashMap<>();
        for (String name = in.nextFieldName(); name != null; name = in.nextFieldName()) {
            in.nextToken();
            Object value = read(in, path.child(name), nodes);
            if (value != null) {
                attributes.put(name, value);
            }
        }
        return attributes;
    }

    static long lineOf(JsonParser in) {
        return in.currentTokenLocation().getLineNr();
    }

    static void requireObject(JsonParser in) throws JsonParseException {
        if (in.currentToken() != JsonToken.START_OBJECT) {
            throw new JsonParseException(in, "a record must be an object", in.currentTokenLocation());
        }
    }

    /** Returns the value at the parser, or null if it is null or has become a node. */
    private @Nullable Object read(JsonParser in, Fqn path, Nodes nodes) throws IOException {
        JsonToken token = in.currentToken();
        if (token == JsonToken.START_OBJECT) {
            long line = lineOf(in);
            nodes.accept(path, readMembers(in, path, nodes), line);
            return null;
        }
        if (token == JsonToken.START_ARRAY) {
            return readArray(in, path, nodes);
        }
        if (token == JsonToken.VALUE_NULL) {
            return null;
        }
        return allText ? in.getText() : JsonValues.readScalar(in);
    }

    private @Nullable List<Object> readArray(JsonParser in, Fqn path, Nodes nodes) throws IOException {
        long line = lineOf(in);
        long offset = in.currentTokenLocation().getCharOffset();
        long length = longArrays.getOrDefault(offset, 0L);
        List<Object> plain = new ArrayList<>();
        boolean isList = true;
        long position = 0;
        while (in.nextToken() != JsonToken.END_ARRAY) {
            Object value = read(in, path.child(Source.positionalName(++position, length)), nodes);
            if (value == null) {
                isList = false;
            } else {
                plain.add(value);
                if (plain.size() > Bounds.recordChars() / LIST_ITEM_BYTES
                        || (isList && in.currentLocation().getCharOffset() - offset > 2L * Bounds.recordChars())) {
                    throw new JsonParseException(in, "the list is too large for one node; make its items objects");
                }
            }
            if (!isList) {
                long first = position - plain.size() + (value == null ? 0 : 1);
                for (Object each : plain) {
                    nodes.accept(path.child(Source.positionalName(first++, length)), Map.of("value", each), line);
                }
                plain.clear();
            }
        }
        if (isList) {
            return plain;
        }
        if (position >= 10) {
            longArrays.put(offset, position);
        }
        nodes.accept(path, Map.of(), line);
        return null;
    }
}
