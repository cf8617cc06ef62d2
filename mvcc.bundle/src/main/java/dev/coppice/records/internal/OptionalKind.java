package dev.coppice.records.internal;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The JDK's four types that hold one value or none. */
enum OptionalKind {
    OBJECT(Optional.class),
    INT(OptionalInt.class),
    LONG(OptionalLong.class),
    DOUBLE(OptionalDouble.class);

    private final Class<?> type;

    OptionalKind(Class<?> type) {
        this.type = type;
    }

    static Optional<OptionalKind> of(DeclaredType declared) {
        return List.of(values()).stream()
                .filter(kind -> kind.type == declared.raw())
                .findAny();
    }

    DeclaredType contentType(DeclaredType declared) {
        return switch (this) {
            case OBJECT -> declared.argument(0);
            case INT -> DeclaredType.of(int.class);
            case LONG -> DeclaredType.of(long.class);
            case DOUBLE -> DeclaredType.of(double.class);
        };
    }

    Object wrap(@Nullable Object content) {
        return switch (this) {
            case OBJECT -> Optional.ofNullable(content);
            case INT -> content == null ? OptionalInt.empty() : OptionalInt.of((Integer) content);
            case LONG -> content == null ? OptionalLong.empty() : OptionalLong.of((Long) content);
            case DOUBLE -> content == null ? OptionalDouble.empty() : OptionalDouble.of((Double) content);
        };
    }

    @Nullable
    Object unwrap(Object optional) {
        if (optional.equals(wrap(null))) {
            return null;
        }
        return switch (this) {
            case OBJECT -> ((Optional<?>) optional).orElseThrow();
            case INT -> (Object) ((OptionalInt) optional).getAsInt();
            case LONG -> (Object) ((OptionalLong) optional).getAsLong();
            case DOUBLE -> (Object) ((OptionalDouble) optional).getAsDouble();
        };
    }

    /** The codec for a place that cannot be left out, such as an item of a list. It stores a list of one value or none. */
    Codec asList(DeclaredType declared, Codec content) {
        return new Codec() {
            @Override
            public Object write(Object value, int depth) {
                Object inside = unwrap(value);
                return inside == null ? List.of() : List.of(SequenceCodec.writeInside(inside, content, depth));
            }

            @Override
            public Object read(Object stored, int depth) {
                if (!(stored instanceof List<?> list) || list.size() > 1) {
                    throw Mismatch.ofType(stored, declared);
                }
                return wrap(list.isEmpty() ? null : content.read(list.get(0), depth));
            }
        };
    }
}
