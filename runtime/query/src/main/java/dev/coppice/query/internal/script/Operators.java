package dev.coppice.query.internal.script;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The operators, apart from {@link Comparisons}. Arithmetic with a missing operand gives a missing result. */
final class Operators {

    @FunctionalInterface
    interface Binary {
        @Nullable
        Object apply(Run run, @Nullable Object a, @Nullable Object b);
    }

    private Operators() {}

    static Optional<Binary> find(String kind) {
        return Optional.ofNullable(
                switch (kind) {
                    case "AddNode" -> arithmetic('+');
                    case "SubNode" -> arithmetic('-');
                    case "MulNode" -> arithmetic('*');
                    case "DivNode" -> arithmetic('/');
                    case "ModNode" -> arithmetic('%');
                    case "RangeNode" -> (Binary) (run, a, b) -> Calls.collect(run, range(a, b));
                    default -> null;
                });
    }

    static Binary arithmetic(char operator) {
        return (run, a, b) -> {
            if (a == null || b == null) {
                return null;
            }
            if (operator == '+' && (a instanceof String || b instanceof String)) {
                return run.made(Values.toText(a) + Values.toText(b));
            }
            if (operator == '+' && a instanceof List<?> left && b instanceof List<?> right) {
                return run.made(Stream.concat(left.stream(), right.stream()).toList());
            }
            if (a instanceof Instant || b instanceof Instant) {
                return Instants.apply(operator, a, b);
            }
            return Arithmetic.apply(operator, Values.as(Number.class, a), Values.as(Number.class, b));
        };
    }

    /** Refuses anything but a number or a missing value. */
    static @Nullable Object number(@Nullable Object value) {
        return value == null ? null : Values.as(Number.class, value);
    }

    static @Nullable Object negate(@Nullable Object value) {
        return value == null ? null : Arithmetic.negate(Values.as(Number.class, value));
    }

    static Stream<Long> range(@Nullable Object from, @Nullable Object to) {
        long first = Values.as(Long.class, from);
        long last = Values.as(Long.class, to);
        long direction = first <= last ? 1 : -1;
        return Stream.iterate(
                first, each -> Long.compare(each, last) != direction, each -> Math.addExact(each, direction));
    }

    static @Nullable Object member(@Nullable Object target, @Nullable Object key) {
        if (target instanceof List<?> list && key instanceof Long index) {
            return index >= 0 && index < list.size() ? list.get(index.intValue()) : null;
        }
        // A record or a map is stored as [name, value] pairs when it is empty, or lies inside a list.
        if (target instanceof List<?> pairs
                && key instanceof String name
                && pairs.stream().allMatch(Operators::isNamedValue)) {
            return pairs.stream()
                    .map(pair -> (List<?>) pair)
                    .filter(pair -> pair.get(0).equals(name))
                    .findFirst()
                    .map(pair -> pair.get(1))
                    .orElse(null);
        }
        if (target != null && !(target instanceof Map)) {
            throw new ScriptError(Values.typeOf(target) + " has no member '" + key + "'");
        }
        return target == null ? null : ((Map<?, ?>) target).get(Values.toText(key));
    }

    private static boolean isNamedValue(@Nullable Object item) {
        return item instanceof List<?> pair && pair.size() == 2 && pair.get(0) instanceof String;
    }

    static long size(@Nullable Object value) {
        if (value instanceof List<?> list) {
            return list.size();
        }
        if (value instanceof Map<?, ?> map) {
            return map.size();
        }
        if (value instanceof byte[] bytes) {
            return bytes.length;
        }
        return value == null ? 0 : Values.as(String.class, value).length();
    }

    static boolean isEmpty(@Nullable Object value) {
        if (value instanceof Boolean || value instanceof Instant) {
            return false;
        }
        return value instanceof Number ? !Values.isTrue(value) : size(value) == 0;
    }

    /** Says whether a value is an item of a list, is a key of a map, or is text that a pattern matches whole. */
    static boolean isIn(Run run, @Nullable Object value, Object among) {
        if (among instanceof List<?> list) {
            run.stepForComparing(list, value);
            return Values.contains(list, value);
        }
        if (among instanceof Map<?, ?> map) {
            run.step(1);
            return value instanceof String && map.containsKey(value);
        }
        TextPattern pattern =
                among instanceof TextPattern ready ? ready : new TextPattern(Values.as(String.class, among));
        return value instanceof String text && pattern.matches(run, text);
    }
}
