package dev.coppice.query.internal.plan;

import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.query.internal.script.Values;
import dev.coppice.support.Digests;
import dev.coppice.support.Wtf8;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Where a page ended. Its text is a letter for the format, a checksum of the rest, and then fields in URL-safe Base64 with
 * dots between them: a fingerprint of the query, the name of the last row, and the attribute and value of each sort key.
 */
public record PageToken(Ordering ordering, Position last) {
    private static final String FORMAT = "p";
    private static final int DIGEST_BYTES = 6;
    private static final int HEADER_CHARS = FORMAT.length() + 2 * DIGEST_BYTES;

    /** Throws {@link QueryException} if the text is no token, or that of another query. */
    public static PageToken parse(String text, Query query) {
        String body = text.substring(Math.min(text.length(), HEADER_CHARS));
        if (!text.equals(seal(body))) {
            throw malformed();
        }
        List<String> attributes = new ArrayList<>();
        List<@Nullable Object> values = new ArrayList<>();
        try {
            String[] fields = body.split("\\.", -1);
            if (!fields[0].equals(fingerprintOf(query))) {
                throw new QueryException(
                        "the page token belongs to another query: the source, filter, parameters and order must stay the same");
            }
            for (int i = 2; i < fields.length; i += 2) {
                attributes.add(decode(fields[i]));
                values.add(valueOf(decode(fields[i + 1])));
            }
            Ordering ordering = query.order().isEmpty() ? Ordering.ascending(attributes) : Ordering.of(query);
            if (!ordering.attributes().equals(attributes)) {
                throw malformed();
            }
            return new PageToken(ordering, new Position(values, decode(fields[1])));
        } catch (IllegalArgumentException | IndexOutOfBoundsException | DateTimeException forged) {
            throw malformed();
        }
    }

    String toText(Query query) {
        List<String> fields = new ArrayList<>(List.of(fingerprintOf(query), encode(last.name())));
        for (int i = 0; i < ordering.keys().size(); i++) {
            fields.add(encode(ordering.keys().get(i).attribute()));
            fields.add(encode(textOf(last.values().get(i))));
        }
        return seal(String.join(".", fields));
    }

    private static String seal(String body) {
        return FORMAT + digest(body) + body;
    }

    /** The limit is left out, so that pages may differ in size. */
    private static String fingerprintOf(Query query) {
        return digest(canonical(List.of(
                query.source(),
                query.filter(),
                Ordering.of(query).keys().stream()
                        .map(key -> List.of(key.attribute(), key.descending()))
                        .toList(),
                query.parameters().keySet().stream()
                        .sorted()
                        .map(name -> List.of(
                                name, canonical(Values.admit(query.parameters().get(name)))))
                        .toList())));
    }

    private static String canonical(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(each -> canonical(each.getKey()) + canonical(each.getValue()))
                    .sorted()
                    .collect(Collectors.joining("", "{", "}"));
        }
        return value instanceof List<?> list
                ? list.stream().map(PageToken::canonical).collect(Collectors.joining("", "[", "]"))
                : IndexKeys.keyOf(value);
    }

    /** Bytes, lists and maps sort by their type alone, so that is all that is kept of them. */
    private static String textOf(@Nullable Object value) {
        if (value instanceof String || value instanceof Long || value instanceof Boolean || value instanceof Instant) {
            return value.getClass().getSimpleName().charAt(0) + value.toString();
        }
        if (value instanceof Double real) {
            return "D" + Double.toHexString(real);
        }
        if (value instanceof BigDecimal decimal) {
            return "N" + decimal.scale() + " " + decimal.unscaledValue();
        }
        return value == null ? "-" : value instanceof byte[] ? "b" : value instanceof List ? "l" : "m";
    }

    private static @Nullable Object valueOf(String text) {
        String rest = text.substring(1);
        return switch (text.charAt(0)) {
            case 'S' -> rest;
            case 'L' -> Long.valueOf(rest);
            case 'B' -> Boolean.valueOf(rest);
            case 'I' -> Instant.parse(rest);
            case 'D' -> Double.valueOf(rest);
            case 'N' -> {
                String[] parts = rest.split(" ", 2);
                yield new BigDecimal(new BigInteger(parts[1]), Integer.parseInt(parts[0]));
            }
            case 'b' -> new byte[0];
            case 'l' -> List.of();
            case 'm' -> Map.of();
            case '-' -> null;
            default -> throw malformed();
        };
    }

    private static String encode(String text) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(Wtf8.encode(text));
    }

    private static String decode(String field) {
        byte[] bytes = Base64.getUrlDecoder().decode(field);
        return Wtf8.decode(bytes, 0, bytes.length);
    }

    private static String digest(String text) {
        return HexFormat.of().formatHex(Digests.sha256(Wtf8.encode(text)), 0, DIGEST_BYTES);
    }

    private static QueryException malformed() {
        return new QueryException("the page token is malformed; pass it on exactly as the page before gave it");
    }
}
