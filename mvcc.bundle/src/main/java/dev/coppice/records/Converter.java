package dev.coppice.records;

import dev.coppice.records.internal.Conversion;
import java.util.function.Function;

/**
 * Lets a {@link Mapping} store a type as another that it knows. It also overrides the built-in way to store that type.
 * Immutable.
 *
 * <pre>{@code
 * Converter.of(Currency.class, String.class, Currency::getCurrencyCode, Currency::getInstance)
 * }</pre>
 */
public final class Converter {
    private final Conversion<?, ?> conversion;

    private Converter(Conversion<?, ?> conversion) {
        this.conversion = conversion;
    }

    /**
     * Creates a converter. Its functions are never given null and must not return it, and any thread may call them. What they
     * throw becomes the cause of an exception that names the attribute.
     *
     * @param type applies wherever exactly this class is declared, also inside a list or a nested record
     * @param storedAs a type that needs no converter itself, which may be a record
     */
    public static <T, S> Converter of(
            Class<T> type,
            Class<S> storedAs,
            Function<? super T, ? extends S> write,
            Function<? super S, ? extends T> read) {
        return new Converter(new Conversion<>(type, storedAs, write, read));
    }

    Conversion<?, ?> conversion() {
        return conversion;
    }
}
