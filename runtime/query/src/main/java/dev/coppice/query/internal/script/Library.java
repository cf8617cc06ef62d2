package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import dev.coppice.query.QueryFunction;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Functions on plain values. Unlike those of {@link Builtins}, their names are not reserved: a definition or a Java
 * function of the same name takes their place. So adding a function here breaks no stored script.
 */
public final class Library {
    private static final int MAX_NUMBER_LENGTH = 1000;
    private static final Pattern NUMBER = Pattern.compile("[+-]?([0-9]+(\\.[0-9]*)?|\\.[0-9]+)([eE][+-]?[0-9]{1,9})?");

    /** A function that gives null if its first argument is missing. */
    record Entry(int minArity, int maxArity, Function<List<@Nullable Object>, @Nullable Object> body) {
        boolean takes(int arguments) {
            return minArity <= arguments && arguments <= maxArity;
        }

        @Nullable
        Object call(List<@Nullable Object> arguments) {
            return arguments.get(0) == null ? null : body.apply(arguments);
        }
    }

    private record AsFunction(String name, Entry entry) implements QueryFunction {
        @Override
        public @Nullable Object call(List<@Nullable Object> arguments) {
            if (!entry.takes(arguments.size())) {
                throw new QueryException(name + "() does not take " + arguments.size() + " arguments");
            }
            try {
                return entry.call(arguments);
            } catch (ScriptError | DateTimeException failure) {
                throw new QueryException(name + "() failed: " + failure.getMessage(), failure);
            }
        }
    }

    private Library() {}

    /** The function of that name, to stand in the registry until a user defines the name. */
    public static Optional<QueryFunction> asFunction(String name) {
        return find(name).map(entry -> new AsFunction(name, entry));
    }

    static Optional<Entry> find(String name) {
        return Optional.ofNullable(
                switch (name) {
                    case "number" -> new Entry(1, 2, Library::number);
                    case "replace" -> new Entry(3, 3, given -> replace(given.get(0), given.get(1), given.get(2)));
                    case "days" -> inSeconds(ChronoUnit.DAYS);
                    case "hours" -> inSeconds(ChronoUnit.HOURS);
                    case "minutes" -> inSeconds(ChronoUnit.MINUTES);
                    case "seconds" -> inSeconds(ChronoUnit.SECONDS);
                    case "year" -> partOfDate(ChronoField.YEAR);
                    case "month" -> partOfDate(ChronoField.MONTH_OF_YEAR);
                    case "day" -> partOfDate(ChronoField.DAY_OF_MONTH);
                    default -> null;
                });
    }

    /** Replaces each occurrence of plain text. Refuses a result that would be too large before it is made. */
    static String replace(@Nullable Object subject, @Nullable Object old, @Nullable Object replacement) {
        String text = Values.as(String.class, subject);
        String part = Values.as(String.class, old);
        String substitute = Values.as(String.class, replacement);
        if (part.isEmpty()) {
            Run.checkSize(Character.BYTES * (text.length() + (text.length() + 1L) * substitute.length()));
            return text.replace(part, substitute);
        }
        StringBuilder result = new StringBuilder();
        TextSearch search = new TextSearch(part);
        int from = 0;
        for (int at = search.in(text, 0); at >= 0; at = search.in(text, from)) {
            result.append(text, from, at).append(substitute);
            Run.checkSize((long) Character.BYTES * result.length());
            from = at + part.length();
        }
        return result.append(text, from, text.length()).toString();
    }

    /** A long if the text is a whole number that fits one, and otherwise a decimal, so that no digit is lost. */
    private static @Nullable Object number(List<@Nullable Object> arguments) {
        if (arguments.get(0) instanceof Number already) {
            return already;
        }
        String text = Values.as(String.class, arguments.get(0)).strip();
        if (text.length() <= MAX_NUMBER_LENGTH && NUMBER.matcher(text).matches()) {
            BigDecimal decimal = new BigDecimal(text);
            return decimal.scale() == 0 && decimal.unscaledValue().bitLength() < Long.SIZE
                    ? (Object) decimal.longValue()
                    : decimal;
        }
        if (arguments.size() == 1) {
            throw new ScriptError(Values.quote(text) + " is not a number; number(text, null) gives null for such text");
        }
        return arguments.get(1);
    }

    private static Entry inSeconds(ChronoUnit unit) {
        return new Entry(
                1,
                1,
                given -> Arithmetic.apply(
                        '*',
                        Values.as(Number.class, given.get(0)),
                        unit.getDuration().toSeconds()));
    }

    private static Entry partOfDate(ChronoField field) {
        return new Entry(
                1,
                1,
                given -> Instants.of(given.get(0)).atOffset(ZoneOffset.UTC).getLong(field));
    }
}
