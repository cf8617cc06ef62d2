package dev.coppice.records.internal;

import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/**
 * A type with its variables and wildcards filled in.
 *
 * @param arguments those of a generic class, which a raw use lacks, or the item type of an array
 */
record DeclaredType(Class<?> raw, List<DeclaredType> arguments) {
    static DeclaredType of(Class<?> type) {
        return new DeclaredType(type, type.isArray() ? List.of(of(type.componentType())) : List.of());
    }

    /** The argument at a position, which is {@code Object} for a raw use. */
    DeclaredType argument(int index) {
        return index < arguments.size() ? arguments.get(index) : of(Object.class);
    }

    /** Fills in a type that is written inside this class. */
    DeclaredType resolve(Type type) {
        if (type instanceof ParameterizedType generic) {
            return new DeclaredType(
                    (Class<?>) generic.getRawType(),
                    Arrays.stream(generic.getActualTypeArguments())
                            .map(this::resolve)
                            .toList());
        }
        if (type instanceof GenericArrayType array) {
            DeclaredType item = resolve(array.getGenericComponentType());
            return new DeclaredType(item.raw.arrayType(), List.of(item));
        }
        if (type instanceof WildcardType wildcard) {
            return resolve(wildcard.getUpperBounds()[0]);
        }
        if (type instanceof TypeVariable<?> variable) {
            int index = List.of(raw.getTypeParameters()).indexOf(variable);
            if (index >= 0 && index < arguments.size()) {
                return arguments.get(index);
            }
            // The bound's own arguments are left out, since they may mention the variable.
            Type bound = variable.getBounds()[0];
            return resolve(bound instanceof ParameterizedType generic ? generic.getRawType() : bound);
        }
        return of((Class<?>) type);
    }

    /** How deeply the arguments are nested. */
    int depth() {
        return 1 + arguments.stream().mapToInt(DeclaredType::depth).max().orElse(0);
    }

    @Override
    public String toString() {
        if (raw.isArray()) {
            return argument(0) + "[]";
        }
        return arguments.isEmpty()
                ? raw.getSimpleName()
                : arguments.stream()
                        .map(DeclaredType::toString)
                        .collect(Collectors.joining(", ", raw.getSimpleName() + "<", ">"));
    }
}
