package dev.coppice.records.internal;

import java.lang.reflect.Array;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An array or a collection, which is stored as a list in the order of its iteration.
 *
 * @param assemble makes a value of the declared type from a list that it may keep
 */
record SequenceCodec(DeclaredType type, Codec item, Function<List<Object>, Object> assemble) implements Codec {
    /** Returns what makes a value of the type, or nothing if it is no array and no collection that is known here. */
    @SuppressWarnings({"unchecked", "rawtypes", "JdkObsolete"
    }) // The enum is known only at run time; a Deque needs a class.
    static Optional<Function<List<Object>, Object>> assemblerOf(DeclaredType type) {
        Class<?> raw = type.raw();
        Class<?> item = type.argument(0).raw();
        if (raw.isArray()) {
            return Optional.of(items -> toArray(items, item));
        }
        if (!Collection.class.isAssignableFrom(raw)) {
            return Optional.empty();
        }
        if (raw.isAssignableFrom(ArrayList.class)) {
            return Optional.of(items -> items);
        }
        if (raw.isAssignableFrom(LinkedHashSet.class)) {
            return Optional.of(LinkedHashSet::new);
        }
        if (raw.isAssignableFrom(LinkedList.class)) {
            return Optional.of(LinkedList::new);
        }
        if (raw.isAssignableFrom(TreeSet.class) && Comparable.class.isAssignableFrom(item)) {
            return Optional.of(TreeSet::new);
        }
        if (raw == EnumSet.class && item.isEnum()) {
            return Optional.of(items -> items.isEmpty() ? EnumSet.noneOf((Class) item) : EnumSet.copyOf((List) items));
        }
        return Optional.empty();
    }

    static List<Object> writeItems(Object sequence, Codec codec, int depth) {
        List<Object> stored = new ArrayList<>();
        for (Object each : sequence instanceof Collection<?> items ? items : itemsOfArray(sequence)) {
            try {
                stored.add(writeInside(each, codec, depth));
            } catch (Mismatch mismatch) {
                throw mismatch.inItem(stored.size());
            }
        }
        return stored;
    }

    /** Converts an item, a key or a value of a collection, where neither null nor a group can be stored. */
    static Object writeInside(@Nullable Object value, Codec codec, int depth) {
        if (value == null) {
            throw new Mismatch("is null, which cannot be stored inside a collection; use Optional");
        }
        return Groups.pack(codec.write(value, depth));
    }

    @Override
    public Object write(Object value, int depth) {
        if (value instanceof SortedSet<?> sorted
                && sorted.comparator() != null
                && SortedSet.class.isAssignableFrom(type.raw())) {
            throw new Mismatch("has a comparator, which cannot be stored");
        }
        return writeItems(value, item, depth);
    }

    @Override
    public Object read(Object stored, int depth) {
        if (!(stored instanceof List<?> list)) {
            throw Mismatch.ofType(stored, type);
        }
        List<Object> items = new ArrayList<>(list.size());
        for (Object each : list) {
            try {
                items.add(item.read(each, depth));
            } catch (Mismatch mismatch) {
                throw mismatch.inItem(items.size());
            }
        }
        return assemble.apply(items);
    }

    private static List<Object> itemsOfArray(Object array) {
        return new AbstractList<>() {
            @Override
            public Object get(int index) {
                return Array.get(array, index);
            }

            @Override
            public int size() {
                return Array.getLength(array);
            }
        };
    }

    private static Object toArray(List<Object> items, Class<?> itemType) {
        Object array = Array.newInstance(itemType, items.size());
        for (int i = 0; i < items.size(); i++) {
            Array.set(array, i, items.get(i));
        }
        return array;
    }
}
