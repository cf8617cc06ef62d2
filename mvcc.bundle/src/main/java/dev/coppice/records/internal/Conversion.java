package dev.coppice.records.internal;

import java.util.Objects;
import java.util.function.Function;

/** A user's way to store a type as another. */
public record Conversion<T, S>(
        Class<T> type,
        Class<S> storedAs,
        Function<? super T, ? extends S> writer,
        Function<? super S, ? extends T> reader) {
    public Conversion {
        Objects.requireNonNull(type, "type");
        Objects.requireNonNull(storedAs, "storedAs");
        Objects.requireNonNull(writer, "write");
        Objects.requireNonNull(reader, "read");
    }

    /** Returns the codec of the type, given that of the type that it is stored as. */
    @SuppressWarnings("unchecked") // Class.cast would refuse the boxed value of a primitive type.
    Codec over(Codec inner) {
        return new Codec() {
            @Override
            public Object write(Object value, int depth) {
                return inner.write(apply(writer, (T) value), depth);
            }

            @Override
            public Object read(Object stored, int depth) {
                return apply(reader, (S) inner.read(stored, depth));
            }

            @Override
            public boolean isGroup() {
                return inner.isGroup();
            }
        };
    }

    private <A> Object apply(Function<? super A, ?> function, A argument) {
        try {
            return Objects.requireNonNull(function.apply(argument), "it returned null");
        } catch (RuntimeException failure) {
            throw Mismatch.thrownBy("the converter of " + type.getSimpleName(), failure);
        }
    }
}
