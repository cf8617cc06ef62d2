package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.apache.commons.jexl3.JexlArithmetic;
import org.apache.commons.jexl3.JexlBuilder;
import org.apache.commons.jexl3.JexlEngine;
import org.apache.commons.jexl3.JexlException;
import org.apache.commons.jexl3.JexlFeatures;
import org.apache.commons.jexl3.MapContext;
import org.apache.commons.jexl3.introspection.JexlPermissions;

/** Runs one source on Coppice's evaluator and on JEXL's own engine. */
final class Engines {
    /** A value, or the message of an error. */
    record Outcome(Object value, String error) {
        boolean failed() {
            return error != null;
        }

        /** Equal for outcomes that agree. Any two errors do. */
        String normalForm() {
            return failed() ? "error" : spell(value);
        }

        @Override
        public String toString() {
            return failed() ? "error: " + error : spell(value);
        }
    }

    /** Makes {@code [1, 2]} a list, as JEXL's {@code [1, 2, ...]} is, and not a Java array. */
    public static final class ListArithmetic extends JexlArithmetic {
        ListArithmetic() {
            super(true);
        }

        @Override
        public ArrayBuilder arrayBuilder(int size, boolean extended) {
            ArrayBuilder array = super.arrayBuilder(size, true);
            return new ArrayBuilder() {
                @Override
                public void add(Object value) {
                    array.add(value);
                }

                @Override
                public Object create(boolean ignored) {
                    return array.create(true);
                }
            };
        }
    }

    private final JexlEngine jexl = new JexlBuilder()
            .features(JexlFeatures.createDefault())
            .permissions(JexlPermissions.UNRESTRICTED)
            .arithmetic(new ListArithmetic())
            .create();

    Outcome onJexl(String source) {
        return outcome(JexlException.class, () -> jexl.createScript(source).execute(new MapContext()));
    }

    /** Any failure but a {@link QueryException} is thrown on, and fails the test. */
    Outcome onCoppice(String source) {
        return outcome(
                QueryException.class,
                () -> new Script("the script", source, Script.Power.READ, List.of(), null)
                        .call(new Run(null, Map.of(), Duration.ofMinutes(1)), List.of()));
    }

    private static Outcome outcome(Class<?> expected, Supplier<Object> evaluation) {
        try {
            return new Outcome(evaluation.get(), null);
        } catch (RuntimeException failure) {
            if (expected == QueryException.class && !expected.isInstance(failure)) {
                throw failure;
            }
            return new Outcome(null, String.valueOf(failure.getMessage()));
        }
    }

    /** Spells numbers by their values, since JEXL narrows their types, and sets and maps in sorted order. */
    private static String spell(Object value) {
        if (value instanceof Number number) {
            boolean finite = !(number instanceof Double real) || Double.isFinite(real);
            return finite
                    ? new BigDecimal(number.toString()).stripTrailingZeros().toString()
                    : number.toString();
        }
        if (value instanceof Collection<?> items) {
            List<String> spelled = items.stream().map(Engines::spell).toList();
            return value instanceof Set || value instanceof SetValue
                    ? "set" + spelled.stream().sorted().toList()
                    : spelled.toString();
        }
        if (value instanceof Map<?, ?> map) {
            Map<String, String> sorted = new TreeMap<>();
            map.forEach((key, item) -> sorted.put(spell(key), spell(item)));
            return sorted.toString();
        }
        return value instanceof String ? "'" + value + "'" : String.valueOf(value);
    }
}
