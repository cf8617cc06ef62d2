package dev.coppice.query.internal.script;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/** The deliberate differences from JEXL: the manual's name for each, and the operations in which it can show. */
enum Difference {
    MISSING("Missing values", (form, values) -> values.contains(null)),
    NO_CONVERSION("No conversion to compare", (form, values) -> {
        if (form.matches("@ (<|<=|>|>=) @")) {
            return mixedTypes(values) || any(values, Difference::isCollection);
        }
        if (form.matches("@ [=!][$^] @|@\\.matches.*")) {
            return any(values, value -> !(value instanceof String));
        }
        return form.matches("@ [=!]~ @")
                ? values.get(1) instanceof String && mixedTypes(values)
                : form.matches("@ [=!]= @") && mixedTypes(values);
    }),
    FALSE_TEXT(
            "Text is not read as a boolean",
            (form, values) -> form.matches(".*(&&|\\|\\||\\?|!@).*") && values.contains("false")),
    NUMBERS_BY_VALUE("Numbers by value", (form, values) -> {
        List<Object> numbers = leaves(values).filter(Number.class::isInstance).toList();
        boolean byEquals = form.matches(".*([=!]~|[=!]==|equals|contains|@}).*")
                || (form.matches("@ [=!]= @") && any(values, Difference::isCollection));
        return (form.matches(".*([=<>~]|equals|contains|@}).*") && any(numbers, Values::isNaN))
                || (byEquals && any(numbers, number -> !(number instanceof Long)));
    }),
    BEYOND_LONG(
            "Arithmetic beyond a long",
            (form, values) -> form.matches("@ [-+*/%] @")
                    && any(values, value -> value instanceof BigDecimal decimal && decimal.scale() == 0)),
    COLLECTIONS("Collections are lists", (form, values) -> {
        if (form.matches("@ \\+ @|@\\.toString.*")) {
            return any(values, Difference::holdsHashTable)
                    || (values.size() == 2 && values.stream().allMatch(List.class::isInstance));
        }
        if (form.matches("@ [=!]==? @|@\\.equals.*")) {
            return values.get(0) instanceof SetValue != values.get(1) instanceof SetValue;
        }
        return form.matches("@ [=!]~ @")
                ? values.get(0) instanceof List
                        && values.get(1) instanceof List<?> among
                        && Values.contains(among, values.get(0))
                : form.matches("@(\\[@]|\\.0|\\.get.*)") && values.get(0) instanceof SetValue;
    }),
    ABSENT_MEMBERS(
            "Absent members",
            (form, values) -> form.matches("@(\\[@]|\\.0|\\.get.*)")
                    && values.get(0) instanceof List
                    && Operators.member(values.get(0), values.size() > 1 ? values.get(1) : 0L) == null),
    PAIRS(
            "Lists of pairs",
            (form, values) -> form.matches("@\\??\\.ab|@\\[@]")
                    && values.get(0) instanceof List
                    && (values.size() == 1 || values.get(1) instanceof String)),
    METHODS(
            "Methods are not Java's",
            (form, values) -> (form.equals("@.length()") && !(values.get(0) instanceof String))
                    || (form.equals("@.contains(@)") && values.get(0) instanceof Map)
                    || (form.equals("@.get(@)") && values.get(0) instanceof List && values.get(1) instanceof String)
                    || (form.equals("@.trim()") && values.get(0).toString().matches("(?s).*[^ -~].*"))),
    NUMBERS_AS_TEXT(
            "Numbers as text",
            (form, values) -> form.matches("@ \\+ @|@\\.toString.*")
                    && any(
                            values,
                            value -> Values.isNaN(value)
                                    || (value instanceof BigDecimal
                                            && value.toString().contains("E")))),
    PATTERNS(
            "Patterns",
            (form, values) -> form.matches("@ [=!]~ @|@\\.matches.*")
                    && values.get(1) instanceof String source
                    && !isJavaPattern(source)),
    TEXT_ORDER(
            "Order of text",
            (form, values) -> form.matches("@ (<|<=|>|>=) @")
                    && any(values, value -> value.toString().chars().anyMatch(c -> Character.isSurrogate((char) c))));

    private interface Scope {
        boolean covers(String form, List<Object> operands);
    }

    final String title;

    @SuppressWarnings("ImmutableEnumChecker") // The lambdas have no state.
    private final Scope scope;

    Difference(String title, Scope scope) {
        this.title = title;
        this.scope = scope;
    }

    /** Says whether it can show when the operands take the places of the {@code @} signs. */
    boolean covers(String form, List<Object> operands) {
        return scope.covers(form, operands);
    }

    private static boolean mixedTypes(List<Object> values) {
        return values.stream().map(Values::typeOf).distinct().count() > 1;
    }

    private static boolean isCollection(Object value) {
        return value instanceof List || value instanceof Map;
    }

    private static boolean any(List<Object> values, Predicate<Object> test) {
        return values.stream().anyMatch(test);
    }

    /** JEXL prints these in the order of a hash table. */
    private static boolean holdsHashTable(Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.size() > 1 || map.values().stream().anyMatch(Difference::holdsHashTable);
        }
        return value instanceof SetValue
                || (value instanceof List<?> list && list.stream().anyMatch(Difference::holdsHashTable));
    }

    private static boolean isJavaPattern(String source) {
        try {
            return Pattern.compile(source) != null;
        } catch (PatternSyntaxException malformed) {
            return false;
        }
    }

    private static Stream<Object> leaves(Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.values().stream().flatMap(Difference::leaves);
        }
        return value instanceof List<?> list ? list.stream().flatMap(Difference::leaves) : Stream.of(value);
    }
}
