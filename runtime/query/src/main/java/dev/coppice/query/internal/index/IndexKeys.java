package dev.coppice.query.internal.index;

import dev.coppice.query.internal.script.Numbers;
import dev.coppice.query.internal.script.Values;
import dev.coppice.support.Digests;
import dev.coppice.support.Wtf8;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Encodes values as text whose order, by code points, is that of {@link Values#compare}. Two values get the same key
 * exactly if they are equal, as 300 and 300.0 are. This is format {@value IndexState#FORMAT}; any change needs a new one.
 *
 * <p>A key is a type character, a body and a U+0000, which occurs nowhere else in it. No key is a prefix of another, so
 * keys can be concatenated for several attributes, and followed by a child's name, without disturbing the order.
 *
 * <p>A body that would be too long is cut, and then followed by U+0001, U+0004 and a digest of the whole value. Such keys
 * lie in the right place among all others, except those with the same cut body. Bytes and lists have no order, and their
 * body is a digest alone. The key of a missing value follows all others.
 */
public final class IndexKeys {
    /** In code points or digits. With it, the keys of eight attributes and a child's name fit in one node name. */
    private static final int LONGEST_BODY = 100;

    /** In code points. A longer name of a child is cut, and followed by its digest. */
    private static final int LONGEST_NAME = 1000;

    private static final String MISSING = "z\0";
    private static final int DIGEST_BYTES = 16;
    private static final char END = '\0';
    private static final String CUT = "\1\4";
    private static final String AFTER_CUT = "\1\5";

    /** Sorts after every digit, so that a negative number comes before those whose digits are a prefix of its own. */
    private static final char END_OF_NEGATIVE = '~';

    /** Makes every exponent positive. Scales and lengths are ints, so the sum fits in nine hexadecimal digits. */
    private static final long EXPONENT_BIAS = 1L << 35;

    private static final int EXPONENT_DIGITS = 9;

    /** The keys of all values. */
    public static final Range PRESENT = new Range("", MISSING);

    /** The key of a missing value. */
    public static final Range ABSENT = Range.startingWith(MISSING);

    public static final Range ALL = new Range("", ABSENT.to());
    public static final Range LISTS = Range.startingWith("x");

    /** Where values lie relative to a bound. */
    public enum Side {
        AT,
        ABOVE,
        BELOW
    }

    /**
     * The entries whose names share a start, and whose order among themselves the key at its end does not decide.
     *
     * @param equal whether their values are all equal. If not, they are cut or have no order.
     */
    public record Ties(Range range, boolean equal) {}

    /** The entry names from {@code from} up to, but not including, {@code to}. */
    public record Range(String from, String to) {
        /** The start must end in an ASCII character, as every key does. */
        public static Range startingWith(String start) {
            int last = start.length() - 1;
            return new Range(start, start.substring(0, last) + (char) (start.charAt(last) + 1));
        }

        /** This range of one attribute's keys, among the entries that start with the keys of the attributes before it. */
        public Range under(String prefix) {
            return new Range(prefix + from, prefix + to);
        }

        public Range intersect(Range other) {
            return new Range(
                    Values.compare(from, other.from) > 0 ? from : other.from,
                    Values.compare(to, other.to) < 0 ? to : other.to);
        }
    }

    private IndexKeys() {}

    public static String keyOf(@Nullable Object value) {
        return value == null ? MISSING : typeOf(value) + bodyOf(value) + END;
    }

    public static String keysOf(List<?> values) {
        StringBuilder keys = new StringBuilder();
        values.forEach(value -> keys.append(keyOf(value)));
        return keys.toString();
    }

    /** The ties of the key that starts at an offset of an entry's name. */
    public static Ties tiesAt(String entry, int offset) {
        char type = entry.charAt(offset);
        if (type == 'v' || type == 'x') {
            return new Ties(Range.startingWith(entry.substring(0, offset + 1)), false);
        }
        String throughKey = entry.substring(0, entry.indexOf(END, offset) + 1);
        int cut = throughKey.indexOf(CUT, offset);
        return new Ties(Range.startingWith(cut < 0 ? throughKey : entry.substring(0, cut + CUT.length())), cut < 0);
    }

    /** The part of a child's name that its entry keeps, and is ordered by. */
    public static String startOfName(String child) {
        return mayBeCut(child) ? child.substring(0, child.offsetByCodePoints(0, LONGEST_NAME)) : child;
    }

    /** Says whether other names may have the same {@linkplain #startOfName start}. */
    public static boolean mayBeCut(String child) {
        return child.length() >= LONGEST_NAME && child.codePointCount(0, child.length()) >= LONGEST_NAME;
    }

    /** The entries, after their keys, of all the names that are cut to the same start as this one. */
    public static Range namesCutLike(String child) {
        // A digest is hexadecimal.
        return new Range("", "g").under(startOfName(child));
    }

    static String keyOfName(String child) {
        String start = startOfName(child);
        return start.length() == child.length() ? child : start + digest(child);
    }

    /** Covers every value of the bound's type on that side of it, the bound itself, and perhaps some close neighbours. */
    public static Range rangeOf(Side side, Object bound) {
        char type = typeOf(bound);
        String key = type + bodyOf(bound);
        // The escapes in a text follow U+0001 with U+0002 or U+0003, so only a cut matches.
        int cut = key.indexOf(CUT);
        String first = cut < 0 ? key : key.substring(0, cut);
        String beyond = cut < 0 ? key + '\1' : first + AFTER_CUT;
        return switch (side) {
            case AT -> new Range(key + END, key + '\1');
            case ABOVE -> new Range(first, String.valueOf((char) (type + 1)));
            case BELOW -> new Range(String.valueOf(type), beyond);
        };
    }

    private static String digest(String text) {
        return HexFormat.of().formatHex(Digests.sha256(Wtf8.encode(text)), 0, DIGEST_BYTES);
    }

    private static char typeOf(Object value) {
        if (value instanceof Boolean) {
            return 'b';
        }
        if (value instanceof Number) {
            return 'd';
        }
        if (value instanceof Instant) {
            return 'i';
        }
        if (value instanceof String) {
            return 't';
        }
        return value instanceof byte[] ? 'v' : 'x';
    }

    private static String bodyOf(Object value) {
        if (value instanceof String text) {
            return textBody(text);
        }
        if (value instanceof Number number) {
            return numberBody(number);
        }
        if (value instanceof Boolean truth) {
            return truth ? "1" : "0";
        }
        if (value instanceof Instant instant) {
            return HexFormat.of().toHexDigits(instant.getEpochSecond() ^ Long.MIN_VALUE)
                    + HexFormat.of().toHexDigits(instant.getNano());
        }
        if (value instanceof List<?> list) {
            return digest(
                    list.stream().map(item -> item == null ? "?" : keyOf(item)).collect(Collectors.joining()));
        }
        // What remains is bytes, or a map that came as a parameter and equals no stored value.
        return value instanceof byte[] bytes ? HexFormat.of().formatHex(Digests.sha256(bytes), 0, DIGEST_BYTES) : "";
    }

    private static String textBody(String text) {
        boolean fits = text.length() <= LONGEST_BODY || text.codePointCount(0, text.length()) <= LONGEST_BODY;
        String start = fits ? text : text.substring(0, text.offsetByCodePoints(0, LONGEST_BODY));
        String escaped = start.replace("\1", "\1\3").replace("\0", "\1\2");
        return fits ? escaped : escaped + CUT + digest(text);
    }

    /** A digit for the sign or the special value, then the exponent and the significant digits, inverted if negative. */
    private static String numberBody(Number number) {
        if (number instanceof Double special && !Double.isFinite(special)) {
            return special.isNaN() ? "5" : special > 0 ? "4" : "0";
        }
        BigDecimal decimal = Numbers.decimalOf(number);
        if (decimal.signum() == 0) {
            return "2";
        }
        String digits = decimal.unscaledValue().abs().toString();
        long exponent = (long) digits.length() - decimal.scale();
        int significant = digits.length();
        while (digits.charAt(significant - 1) == '0') {
            significant--;
        }
        boolean negative = decimal.signum() < 0;
        StringBuilder body = new StringBuilder(negative ? "1" : "3")
                .append(HexFormat.of().toHexDigits(EXPONENT_BIAS + (negative ? -exponent : exponent), EXPONENT_DIGITS));
        for (int i = 0; i < Math.min(significant, LONGEST_BODY); i++) {
            body.append(negative ? (char) ('9' - digits.charAt(i) + '0') : digits.charAt(i));
        }
        if (significant > LONGEST_BODY) {
            body.append(CUT).append(digest(digits.substring(0, significant)));
        } else if (negative) {
            body.append(END_OF_NEGATIVE);
        }
        return body.toString();
    }
}
