package dev.coppice.transfer.internal.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.util.JsonRecyclerPools;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Values as plain JSON, in which instants and bytes are text. */
public final class JsonValues {
    /** Its parsers do not look for duplicate keys, which would take unbounded memory. */
    public static final JsonFactory FACTORY = JsonFactory.builder()
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Bounds.recordChars())
                    .build())
            // Member names may be the names of a million nodes, each met once.
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .recyclerPool(JsonRecyclerPools.nonRecyclingPool())
            .build();

    /** Past this, the plain spelling of a decimal is mostly zeros. */
    private static final int MAX_PLAIN_SCALE = 100;

    private JsonValues() {}

    /** Reads text, a number, a boolean or a list of them. Anything else is an {@link IllegalArgumentException}. */
    public static Object parse(String json) {
        try (JsonParser in = FACTORY.createParser(json)) {
            in.nextToken();
            Object value = readValue(in);
            if (in.nextToken() != null) {
                throw new JsonParseException(in, "there is more after the value");
            }
            return value;
        } catch (JsonProcessingException malformed) {
            throw new IllegalArgumentException(reasonOf(malformed), malformed);
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        }
    }

    /** Reads the scalar at the parser. A number gets the simplest type that holds all its digits. */
    public static Object readScalar(JsonParser in) throws IOException {
        JsonToken token = in.currentToken();
        if (token == JsonToken.VALUE_STRING) {
            return in.getText();
        }
        if (token == JsonToken.VALUE_NUMBER_INT) {
            return in.getNumberType() == JsonParser.NumberType.BIG_INTEGER
                    ? in.getDecimalValue()
                    : (Object) in.getLongValue();
        }
        if (token == JsonToken.VALUE_NUMBER_FLOAT) {
            return readFraction(in);
        }
        if (token != null && token.isBoolean()) {
            return in.getBooleanValue();
        }
        throw new JsonParseException(in, "expected text, a number, true, false or a list");
    }

    /** Writes a value, or a map or list of values. */
    public static void write(JsonGenerator out, @Nullable Object value) throws IOException {
        if (value == null) {
            out.writeNull();
        } else if (value instanceof Long || value instanceof Integer) {
            out.writeNumber(((Number) value).longValue());
        } else if (value instanceof Double number) {
            out.writeNumber(number);
        } else if (value instanceof BigDecimal) {
            out.writeNumber(toText(value));
        } else if (value instanceof Boolean truth) {
            out.writeBoolean(truth);
        } else if (value instanceof List<?> list) {
            out.writeStartArray();
            for (Object item : list) {
                write(out, item);
            }
            out.writeEndArray();
        } else if (value instanceof Map<?, ?> map) {
            out.writeStartObject();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                out.writeFieldName(String.valueOf(entry.getKey()));
                write(out, entry.getValue());
            }
            out.writeEndObject();
        } else {
            out.writeString(toText(value));
        }
    }

    public static String toJson(Object value) {
        StringWriter json = new StringWriter();
        try (JsonGenerator out = FACTORY.createGenerator(json)) {
            write(out, value);
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        }
        return json.toString();
    }

    /** Spells a value bare: text as it is, bytes in Base64, and a list as JSON. */
    public static String toText(Object value) {
        if (value instanceof byte[] bytes) {
            return Base64.getEncoder().encodeToString(bytes);
        }
        if (value instanceof BigDecimal decimal && decimal.scale() >= 0 && decimal.scale() <= MAX_PLAIN_SCALE) {
            return decimal.toPlainString();
        }
        return (value instanceof List || value instanceof Map) ? toJson(value) : value.toString();
    }

    /** The parser's message, without its advice to programmers. */
    public static String reasonOf(JsonProcessingException failure) {
        return String.valueOf(failure.getOriginalMessage())
                .replaceAll("\\[Source: [^;]*; line: ([0-9]+)(?:, column: ([0-9]+))?]", "line $1")
                .replaceAll("(: enable|, from) `[^`]*`( to allow)?", "");
    }

    private static Object readValue(JsonParser in) throws IOException {
        if (in.currentToken() != JsonToken.START_ARRAY) {
            return readScalar(in);
        }
        List<Object> items = new ArrayList<>();
        while (in.nextToken() != JsonToken.END_ARRAY) {
            items.add(readValue(in));
        }
        return items;
    }

    private static Object readFraction(JsonParser in) throws IOException {
        try {
            BigDecimal exact = new BigDecimal(in.getText());
            double near = Double.parseDouble(in.getText());
            return Double.isFinite(near) && BigDecimal.valueOf(near).compareTo(exact) == 0 ? (Object) near : exact;
        } catch (NumberFormatException outOfRange) {
            throw new JsonParseException(in, "the exponent of " + in.getText() + " is too large", outOfRange);
        }
    }
}
