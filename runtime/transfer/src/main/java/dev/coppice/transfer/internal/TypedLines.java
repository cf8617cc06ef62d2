package dev.coppice.transfer.internal;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.coppice.store.Fqn;
import dev.coppice.transfer.internal.json.Bounds;
import dev.coppice.transfer.internal.json.JsonValues;
import dev.coppice.transfer.internal.shape.Shape;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;

/**
 * The JSON Lines that lose nothing. Each is {@code {"$path":"/a/b","attributes":{...}}}, and a value whose type JSON
 * lacks is an object such as {@code {"$decimal":"1.10"}}.
 */
final class TypedLines implements Source {
    private static final String PATH = "$path";
    private static final String ATTRIBUTES = "attributes";

    private final TextFile file;

    TypedLines(TextFile file) {
        this.file = file;
    }

    /** Says whether a file of JSON Lines starts as an export does. */
    static boolean isExport(TextFile file) throws IOException {
        try (JsonParser in = JsonValues.FACTORY.createParser(file.open())) {
            return in.nextToken() == JsonToken.START_OBJECT && PATH.equals(in.nextFieldName());
        } catch (JsonProcessingException reportedByTheReading) {
            return false;
        }
    }

    @Override
    public void read(Sink sink, LongFunction<String> naming) throws IOException {
        JsonSource.parse(file, in -> {
            while (in.nextToken() != null) {
                readLine(in, sink);
            }
        });
    }

    @Override
    public Shape conclude() {
        return new Shape.Plain();
    }

    static void write(JsonGenerator out, Fqn path, Map<String, Object> attributes) throws IOException {
        Map<String, Object> tagged = new LinkedHashMap<>();
        attributes.forEach((name, value) -> tagged.put(name, tag(value)));
        out.writeStartObject();
        out.writeStringField(PATH, path.toString());
        out.writeFieldName(ATTRIBUTES);
        JsonValues.write(out, tagged);
        out.writeEndObject();
        out.writeRaw('\n');
    }

    private static void readLine(JsonParser in, Sink sink) throws IOException {
        long line = JsonTree.lineOf(in);

        try {
            expect(in, in.currentToken() == JsonToken.START_OBJECT);
            expect(in, PATH.equals(in.nextFieldName()) && in.nextToken() == JsonToken.VALUE_STRING);
            Fqn path = Fqn.parse(in.getText());
            expect(in, ATTRIBUTES.equals(in.nextFieldName()) && in.nextToken() == JsonToken.START_OBJECT);
            Map<String, Object> attributes = new LinkedHashMap<>();
            for (String name = in.nextFieldName(); name != null; name = in.nextFieldName()) {
                in.nextToken();
                if (attributes.put(name, readValue(in)) != null) {
                    throw new JsonParseException(in, "Duplicate field '" + name + "'");
                }
                if (attributes.size() > Bounds.objectKeys()) {
                    throw new JsonParseException(
                            in, "a node may have " + Bounds.objectKeys() + " attributes in this heap; raise -Xmx");
                }
            }
            expect(in, in.nextToken() == JsonToken.END_OBJECT);
            sink.record(path.toString(), line);
            sink.node(ImportedNode.plain(path, attributes, line));
        } catch (IllegalArgumentException | DateTimeException malformed) {
            throw new JsonParseException(in, String.valueOf(malformed.getMessage()), malformed);
        }
    }

    private static Object tag(Object value) {
        if (value instanceof List<?> list) {
            return list.stream().map(TypedLines::tag).toList();
        }
        if (value instanceof BigDecimal) {
            return Map.of("$decimal", value.toString());
        }
        if (value instanceof Double number && !Double.isFinite(number)) {
            return Map.of("$double", value.toString());
        }
        if (value instanceof Instant || value instanceof byte[]) {
            return Map.of(value instanceof Instant ? "$instant" : "$bytes", JsonValues.toText(value));
        }
        return value;
    }

    private static Object readValue(JsonParser in) throws IOException {
        if (in.currentToken() == JsonToken.START_ARRAY) {
            List<Object> items = new ArrayList<>();
            while (in.nextToken() != JsonToken.END_ARRAY) {
                items.add(readValue(in));
            }
            return items;
        }
        if (in.currentToken() == JsonToken.START_OBJECT) {
            String type = String.valueOf(in.nextFieldName());
            expect(in, in.nextToken() == JsonToken.VALUE_STRING);
            String text = in.getText();
            expect(in, in.nextToken() == JsonToken.END_OBJECT);
            return switch (type) {
                case "$decimal" -> new BigDecimal(text);
                case "$double" -> Double.valueOf(text);
                case "$instant" -> Instant.parse(text);
                case "$bytes" -> Base64.getDecoder().decode(text);
                default -> throw new JsonParseException(in, "there is no type " + type);
            };
        }
        // Java versions spell some doubles with different digits, so a fraction here is always a double.
        return in.currentToken() == JsonToken.VALUE_NUMBER_FLOAT ? in.getDoubleValue() : JsonValues.readScalar(in);
    }

    private static void expect(JsonParser in, boolean found) throws JsonParseException {
        if (!found) {
            throw new JsonParseException(in, "the file starts as an export does, but this line is not of that form");
        }
    }
}
