package dev.coppice.records.internal;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/**
 * The attributes of an object that is being written, in order. They are only walked, once, so two arrays do the work of a hash
 * table at a fraction of its cost. As a {@link Map} it is unmodifiable.
 */
final class NamedValues extends AbstractMap<String, Object> {
    private String[] names;
    private Object[] values;
    private int size;

    NamedValues(int expected) {
        names = new String[expected];
        values = new Object[expected];
    }

    /** Takes a name that it does not have yet. */
    void add(String name, Object value) {
        if (size == names.length) {
            names = Arrays.copyOf(names, 2 * size + 1);
            values = Arrays.copyOf(values, names.length);
        }
        names[size] = name;
        values[size++] = value;
    }

    @Override
    public void forEach(BiConsumer<? super String, ? super Object> action) {
        for (int i = 0; i < size; i++) {
            action.accept(names[i], values[i]);
        }
    }

    @Override
    public Set<Map.Entry<String, Object>> entrySet() {
        return new AbstractSet<>() {
            @Override
            public Iterator<Map.Entry<String, Object>> iterator() {
                return IntStream.range(0, size)
                        .mapToObj(i -> Map.entry(names[i], values[i]))
                        .iterator();
            }

            @Override
            public int size() {
                return size;
            }
        };
    }
}
