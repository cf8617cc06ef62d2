package dev.coppice.records.internal;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/** A map. It is a group if its keys are stored as text, and otherwise a list of pairs. */
record MapCodec(DeclaredType type, Codec keys, Codec values, Supplier<Map<Object, Object>> factory) implements Codec {
    /** Returns what makes an empty map of the type, or nothing if it is no map that is known here. */
    @SuppressWarnings({"unchecked", "rawtypes"}) // The enum is known only at run time.
    static Optional<Supplier<Map<Object, Object>>> factoryOf(DeclaredType type) {
        Class<?> raw = type.raw();
        Class<?> key = type.argument(0).raw();
        if (!Map.class.isAssignableFrom(raw)) {
            return Optional.empty();
        }
        if (raw.isAssignableFrom(LinkedHashMap.class)) {
            return Optional.of(LinkedHashMap::new);
        }
        if (raw.isAssignableFrom(TreeMap.class) && Comparable.class.isAssignableFrom(key)) {
            return Optional.of(TreeMap::new);
        }
        return raw == EnumMap.class && key.isEnum() ? Optional.of(() -> new EnumMap(key)) : Optional.empty();
    }

    @Override
    public Object write(Object value, int depth) {
        if (value instanceof SortedMap<?, ?> sorted
                && sorted.comparator() != null
                && SortedMap.class.isAssignableFrom(type.raw())) {
            throw new Mismatch("has a comparator, which cannot be stored");
        }
        Map<Object, Object> stored = new LinkedHashMap<>();
        for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) {
            try {
                Object key = SequenceCodec.writeInside(entry.getKey(), keys, depth);
                if (stored.put(key, SequenceCodec.writeInside(entry.getValue(), values, depth)) != null) {
                    throw new Mismatch("is stored under the same key as another entry");
                }
            } catch (Mismatch mismatch) {
                throw mismatch.inMember(String.valueOf(entry.getKey()));
            }
        }
        return stored.keySet().stream().allMatch(String.class::isInstance) ? stored : Groups.pack(stored);
    }

    @Override
    public Object read(Object stored, int depth) {
        Map<Object, Object> map = factory.get();
        Groups.unpack(stored, type).forEach((key, value) -> {
            try {
                map.put(keys.read(key, depth), values.read(value, depth));
            } catch (Mismatch mismatch) {
                throw mismatch.inMember(key);
            }
        });
        return map;
    }

    @Override
    public boolean isGroup() {
        return true;
    }
}
