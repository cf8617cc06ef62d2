package dev.coppice.query.internal.script;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The operators. With a missing operand, arithmetic gives a missing result and a comparison is false. */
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
                    case "LTNode" -> ordering(order -> order < 0);
                    case "LENode" -> ordering(order -> order <= 0);
                    case "GTNode" -> ordering(order -> order > 0);
                    case "GENode" -> ordering(order -> order >= 0);
                    case "ERNode", "NRNode" ->
                        (Binary) (run, a, b) -> a != null && b != null && matches(run, a, b) == kind.equals("ERNode");
                    case "SWNode", "NSWNode" -> onText((a, b) -> a.startsWith(b) == kind.equals("SWNode"));
                    case "EWNode", "NEWNode" -> onText((a, b) -> a.endsWith(b) == kind.equals("EWNode"));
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
            return Arithmetic.apply(operator, Values.as(Number.class, a), Values.as(Number.class, b));
        };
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
        if (target != null && !(target instanceof Map)) {
            throw new ScriptError(Values.typeOf(target) + " has no member '" + key + "'");
        }
        return target == null ? null : ((Map<?, ?>) target).get(Values.toText(key));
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
        return (value instanceof Number || value instanceof Boolean || value instanceof Instant)
                ? !Values.isTrue(value)
                : size(value) == 0;
    }

    /** Says whether a value is in a list, is a key of a map, or is text that a pattern matches whole. */
    static boolean matches(Run run, Object value, Object among) {
        if (among instanceof List<?> list) {
            run.step(Values.weigh(list) / 64);
            return list.stream().anyMatch(item -> Values.areEqual(value, item));
        }
        if (among instanceof Map<?, ?> map) {
            return map.containsKey(value);
        }
        TextPattern pattern =
                among instanceof TextPattern ready ? ready : new TextPattern(Values.as(String.class, among));
        return value instanceof String text && pattern.matches(run, text);
    }

    private static Binary ordering(IntPredicate test) {
        return (run, a, b) -> a != null && b != null && Values.areOrdered(a, b) && test.test(Values.compare(a, b));
    }

    private static Binary onText(BiPredicate<String, String> test) {
        return (run, a, b) -> a instanceof String left && b instanceof String right && test.test(left, right);
    }
}
