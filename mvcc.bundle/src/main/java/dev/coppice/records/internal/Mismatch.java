package dev.coppice.records.internal;

import dev.coppice.store.Fqn;
import dev.coppice.support.Printable;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A value cannot be converted. Each codec that it passes on its way up adds a step to its location, so that conversions that
 * succeed need not keep track of where they are.
 */
public final class Mismatch extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private static final int LONGEST_QUOTE = 40;

    /** Such as {@code .lines[2].quantity}. Empty for the object as a whole. */
    private final String location;

    /** Takes what follows the location in a sentence, such as "is null". */
    Mismatch(String problem) {
        this("", problem, null);
    }

    private Mismatch(String location, @Nullable String problem, @Nullable Throwable cause) {
        super(problem, cause, false, false);
        this.location = location;
    }

    static Mismatch ofType(Object stored, Object declared) {
        return new Mismatch("holds " + typeOf(stored) + ", but is declared as " + declared);
    }

    /** The stored type suits the declared one, but this value does not. */
    static Mismatch ofValue(Object stored, Object declared) {
        String text = stored.toString();
        String quote = text.length() > LONGEST_QUOTE ? text.substring(0, LONGEST_QUOTE) + "..." : text;
        return new Mismatch("holds " + typeOf(stored) + ", '" + Printable.line(quote) + "', that is no " + declared);
    }

    /** The user's code threw. An {@link Error} is passed on as it is. */
    static Mismatch thrownBy(String code, @Nullable Throwable failure) {
        if (failure instanceof Error error) {
            throw error;
        }
        return new Mismatch("", "was refused by " + code + ": " + failure, failure);
    }

    Mismatch inMember(Object name) {
        return new Mismatch("." + name + location, getMessage(), getCause());
    }

    Mismatch inItem(int index) {
        return new Mismatch("[" + index + "]" + location, getMessage(), getCause());
    }

    public String describeReading(Fqn path, Class<?> type) {
        return path + " cannot be read as " + type.getSimpleName() + ": " + sentence();
    }

    public String describeWriting(Class<?> type) {
        return "this " + type.getSimpleName() + " cannot be stored: " + sentence();
    }

    private String sentence() {
        return (location.isEmpty() ? "it" : "attribute '" + location.substring(1) + "'") + " " + getMessage();
    }

    private static String typeOf(Object stored) {
        if (stored instanceof List) {
            return "a list";
        }
        return Map.<Class<?>, String>of(
                        String.class, "text",
                        Long.class, "a long",
                        Double.class, "a double",
                        BigDecimal.class, "a decimal",
                        Boolean.class, "a boolean",
                        Instant.class, "an instant",
                        byte[].class, "bytes")
                .getOrDefault(stored.getClass(), "a " + stored.getClass().getSimpleName());
    }
}
