package dev.coppice.records.internal;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Stores groups, which are maps from names to values, although the store has no such type. Both ways are part of the stored
 * format.
 *
 * <p>As a component, a group is <em>spread</em> over attributes such as {@code address.city}, where filters and indexes reach
 * it. Inside a list or a map it is <em>packed</em> into a list of {@code [name, value]} pairs. An empty group is always
 * packed, since it would otherwise leave no trace.
 */
final class Groups {
    private Groups() {}

    /** Adds a stored form to the attributes under a name, spread if it is a group. */
    static void spread(String name, Object stored, NamedValues attributes) {
        if (stored instanceof Map<?, ?> group && !group.isEmpty()) {
            group.forEach((member, value) -> attributes.add(name + "." + member, value));
        } else {
            attributes.add(name, pack(stored));
        }
    }

    /** Undoes {@link #spread}, and returns null if the attributes have nothing under the name. */
    static @Nullable Object gather(String name, Map<?, ?> attributes, DeclaredType type) {
        Object packed = attributes.get(name);
        Map<Object, Object> group = new LinkedHashMap<>();
        String prefix = name + ".";
        attributes.forEach((key, value) -> {
            if (key instanceof String attribute && attribute.startsWith(prefix)) {
                group.put(attribute.substring(prefix.length()), value);
            }
        });
        if (group.isEmpty()) {
            return packed;
        }
        // Somebody has put a member into a group that was empty.
        if (packed != null) {
            unpack(packed, type).forEach(group::putIfAbsent);
        }
        return group;
    }

    /** Turns any stored form into a value that the store can hold. */
    static Object pack(Object stored) {
        return stored instanceof Map<?, ?> group
                ? group.entrySet().stream()
                        .map(member -> List.of(member.getKey(), member.getValue()))
                        .toList()
                : stored;
    }

    /** Returns the members of a group that is packed or has been gathered. */
    static Map<?, ?> unpack(Object stored, DeclaredType type) {
        if (stored instanceof Map<?, ?> group) {
            return group;
        }
        if (!(stored instanceof List<?> pairs)) {
            throw Mismatch.ofType(stored, type);
        }
        Map<Object, Object> group = new LinkedHashMap<>();
        for (Object item : pairs) {
            if (!(item instanceof List<?> pair) || pair.size() != 2) {
                throw Mismatch.ofType(stored, type);
            }
            group.put(pair.get(0), pair.get(1));
        }
        return group;
    }
}
