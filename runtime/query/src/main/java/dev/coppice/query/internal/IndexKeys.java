package dev.coppice.query.internal;

import dev.coppice.item.Item;
import dev.coppice.query.internal.script.Condition;
import dev.coppice.query.internal.script.Values;
import dev.coppice.support.Digests;
import dev.coppice.support.Wtf8;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Spells values as names that sort as the values do. A key is a <em>rank</em>, which may be coarse, then a digest of
 * whatever the rank leaves out, each ended by U+0000. Equal values, such as 300 and 300.0, get equal keys. Keys are part
 * of the store's format.
 */
final class IndexKeys {
    private static final int RANKED_POINTS = 200;
    private static final int DIGEST_BYTES = 16;

    /** The names from {@code from} up to but without {@code to}. */
    record Span(String from, String to) {
        Span and(Span other) {
            return new Span(
                    Values.compare(from, other.from) > 0 ? from : other.from,
                    Values.compare(to, other.to) < 0 ? to : other.to);
        }
    }

    private IndexKeys() {}

    static String keyOf(Object value) {
        return rankOf(value) + '\0' + restOf(value) + '\0';
    }

    static Span spanOf(Condition.Side side, Object bound) {
        String rank = rankOf(bound);
        return switch (side) {
            case AT -> new Span(keyOf(bound), rank + '\0' + restOf(bound) + '\1');
            case ABOVE -> new Span(rank, String.valueOf((char) (rank.charAt(0) + 1)));
            case BELOW -> new Span(rank.substring(0, 1), rank + '\1');
        };
    }

    static String digest(String text) {
        return HexFormat.of().formatHex(Digests.sha256(Wtf8.encode(text)), 0, DIGEST_BYTES);
    }

    private static String rankOf(Object value) {
        if (value instanceof String text) {
            return "s" + startOf(text).replace("\1", "\1\2").replace("\0", "\1\1");
        }
        if (value instanceof Number || value instanceof Boolean || value instanceof Instant) {

            Object component = value instanceof Number number ? (Object) Values.approximate(number) : value;
            char type = value instanceof Number ? 'n' : value instanceof Boolean ? 'b' : 'i';
            return type + HexFormat.of().formatHex(Item.of(component).toBytes());
        }
        return "x";
    }

    private static String restOf(Object value) {
        if (value instanceof String text) {
            return startOf(text).length() == text.length() ? "" : digest(text);
        }
        if (value instanceof Number number) {
            return Values.beyondDouble(number)
                    .map(exact -> digest(exact.toString()))
                    .orElse("");
        }
        if (value instanceof List<?> list) {
            return digest(list.stream()
                    .map(item -> item == null ? "" : keyOf(item))
                    .collect(Collectors.joining("", "[", "]")));
        }
        return value instanceof byte[] ? digest(Values.toText(value)) : "";
    }

    private static String startOf(String text) {
        return text.codePointCount(0, text.length()) <= RANKED_POINTS
                ? text
                : text.substring(0, text.offsetByCodePoints(0, RANKED_POINTS));
    }
}
