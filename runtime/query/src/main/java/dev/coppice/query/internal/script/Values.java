package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import dev.coppice.records.Mapping;
import dev.coppice.store.Fqn;
import dev.coppice.store.Tree;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What scripts compute with: the store's values, maps of them, and null for a missing one. Nothing is converted to be
 * compared, so {@code "007"} is not 7, and an index finds exactly what a scan does.
 */
public final class Values {
    private static final int QUOTED_LENGTH = 40;
    private static final int MAX_PLAIN_SCALE = 100;
    private static final List<Class<?>> TYPES =
            List.of(Boolean.class, Number.class, Instant.class, String.class, byte[].class, List.class, Map.class);
    private static final List<String> TYPE_NAMES =
            List.of("a boolean", "a number", "an instant", "text", "bytes", "a list", "a map");

    private Values() {}

    /** Copies a value from Java, and refuses any other object, so that scripts never hold one. */
    public static @Nullable Object admit(@Nullable Object value) {
        return admit(value, 0);
    }

    /** False for null, false, zero, NaN and empty text. */
    public static boolean isTrue(@Nullable Object value) {
        if (value instanceof Number number) {
            return !Numbers.isZero(number) && !isNaN(value);
        }
        return value instanceof String text ? !text.isEmpty() : value != null && !value.equals(false);
    }

    /** Says whether {@code <} has a meaning for the two. */
    public static boolean areOrdered(@Nullable Object a, @Nullable Object b) {
        return a != null
                && b != null
                && rank(a) == rank(b)
                && rank(a) <= TYPES.indexOf(String.class)
                && !isNaN(a)
                && !isNaN(b);
    }

    /** The meaning of {@code ==}. A missing value and NaN equal nothing. */
    public static boolean areEqual(@Nullable Object a, @Nullable Object b) {
        if (a instanceof String text) {
            return text.equals(b);
        }
        if (a instanceof List<?> left && b instanceof List<?> right) {
            if (left.size() != right.size()) {
                return false;
            }
            if (left instanceof SetValue || right instanceof SetValue) {
                return left.stream().allMatch(item -> contains(right, item))
                        && right.stream().allMatch(item -> contains(left, item));
            }
            return IntStream.range(0, left.size()).allMatch(i -> areEqualItems(left.get(i), right.get(i)));
        }
        if (a instanceof Map<?, ?> left && b instanceof Map<?, ?> right) {
            return left.keySet().equals(right.keySet())
                    && left.entrySet().stream()
                            .allMatch(each -> areEqualItems(each.getValue(), right.get(each.getKey())));
        }
        if (a instanceof byte[] left && b instanceof byte[] right) {
            return Arrays.equals(left, right);
        }
        return a != null && b != null && areOrdered(a, b) && compare(a, b) == 0;
    }

    /** The meaning of {@code ===}: equal, and numbers of one kind. */
    static boolean areIdentical(Object a, Object b) {
        return areEqual(a, b) && (!(a instanceof Number) || a.getClass() == b.getClass());
    }

    static boolean contains(List<?> list, @Nullable Object wanted) {
        return list.stream().anyMatch(item -> areEqualItems(item, wanted));
    }

    /** Inside a list or a map, null is a value like any other. */
    private static boolean areEqualItems(@Nullable Object a, @Nullable Object b) {
        return a == null ? b == null : areEqual(a, b);
    }

    /** A total order: by type, and then by value if the type has an order. */
    public static int compare(Object a, Object b) {
        if (a instanceof Number left && b instanceof Number right) {
            return Numbers.compare(left, right);
        }
        if (a instanceof String left && b instanceof String right) {
            return Fqn.ROOT.child(left).compareTo(Fqn.ROOT.child(right));
        }
        if (a instanceof Instant left && b instanceof Instant right) {
            return left.compareTo(right);
        }
        return a instanceof Boolean left && b instanceof Boolean right
                ? left.compareTo(right)
                : Integer.compare(rank(a), rank(b));
    }

    /** The nearest double, with no negative zero. A greater number never has a smaller one. */
    public static double approximate(Number number) {
        return Numbers.nearestDouble(number);
    }

    /** Empty if a number equals its nearest double, as 1.10 and 300 do; otherwise a text that only equal numbers share. */
    public static Optional<String> beyondDouble(Number number) {
        return Numbers.beyondDouble(number);
    }

    public static boolean isNaN(@Nullable Object value) {
        return value instanceof Double number && number.isNaN();
    }

    public static String toText(@Nullable Object value) {
        if (value instanceof BigDecimal decimal && Math.abs((long) decimal.scale()) <= MAX_PLAIN_SCALE) {
            return decimal.toPlainString();
        }
        return value instanceof byte[] bytes ? Base64.getEncoder().encodeToString(bytes) : String.valueOf(value);
    }

    /** Estimates the bytes of heap that a value takes, counting shared parts each time they occur. */
    public static long weigh(@Nullable Object value) {
        return weigh(value, 0);
    }

    /** The start of a text in quotes, for a message. */
    static String quote(String text) {
        return "'" + (text.length() > QUOTED_LENGTH ? text.substring(0, QUOTED_LENGTH) + "..." : text) + "'";
    }

    public static String typeOf(@Nullable Object value) {
        return value == null ? "null" : TYPE_NAMES.get(rank(value));
    }

    static <T> T as(Class<T> type, @Nullable Object value) {
        if (value == null || !type.isInstance(value)) {
            throw new ScriptError(
                    "expected " + (type == Long.class ? "a whole number" : TYPE_NAMES.get(TYPES.indexOf(type)))
                            + ", not " + typeOf(value));
        }
        return type.cast(value);
    }

    private static int rank(Object value) {
        int rank = 0;
        while (!TYPES.get(rank).isInstance(value)) {
            rank++;
        }
        return rank;
    }

    private static long weigh(@Nullable Object value, int nesting) {
        checkNesting(nesting);
        long bytes = 24;
        if (value instanceof String text) {
            bytes += 2L * text.length();
        } else if (value instanceof BigDecimal decimal) {
            bytes += decimal.unscaledValue().bitLength() / Byte.SIZE;
        } else if (value instanceof byte[] array) {
            bytes += array.length;
        } else if (value instanceof List<?> list) {
            bytes += list.stream().mapToLong(item -> weigh(item, nesting + 1)).sum();
        } else if (value instanceof Map<?, ?> map) {
            bytes += map.entrySet().stream()
                    .mapToLong(each -> 32 + weigh(each.getKey(), nesting) + weigh(each.getValue(), nesting + 1))
                    .sum();
        }
        return bytes;
    }

    private static @Nullable Object admit(@Nullable Object value, int nesting) {
        checkNesting(nesting);
        if (value == null
                || value instanceof String
                || value instanceof Long
                || value instanceof Double
                || value instanceof Boolean
                || value instanceof Instant
                || value instanceof BigDecimal) {
            return value;
        }
        if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
            return ((Number) value).longValue();
        }
        if (value instanceof Float number) {
            return number.doubleValue();
        }
        if (value instanceof BigInteger integer) {
            return new BigDecimal(integer);
        }
        if (value instanceof byte[] bytes) {
            return bytes.clone();
        }
        if (value instanceof List<?> list) {
            return list.stream().map(item -> admit(item, nesting + 1)).toList();
        }
        if (value instanceof Map<?, ?> map) {
            Map<String, @Nullable Object> copy = new LinkedHashMap<>();
            map.forEach((key, item) -> copy.put(String.valueOf(key), admit(item, nesting + 1)));
            return Collections.unmodifiableMap(copy);
        }
        return Mapping.storedFormOf(value)
                .orElseThrow(() -> new QueryException(
                        "a script cannot take a " + value.getClass().getName()));
    }

    private static void checkNesting(int nesting) {
        if (nesting > Tree.MAX_LIST_NESTING + 2) {
            throw new QueryException("lists and maps are nested more than " + Tree.MAX_LIST_NESTING + " deep");
        }
    }
}
