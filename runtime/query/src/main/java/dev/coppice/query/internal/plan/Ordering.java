package dev.coppice.query.internal.plan;

import dev.coppice.query.Query;
import dev.coppice.query.Query.SortKey;
import dev.coppice.query.internal.script.Values;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A total order of rows: by each key in its direction, with missing values last in both, and then by name. */
public record Ordering(List<SortKey> keys) {
    public static final Ordering BY_NAME = new Ordering(List.of());

    public static Ordering of(Query query) {
        return query.order().isEmpty()
                ? BY_NAME
                : new Ordering(Stream.concat(
                                Stream.of(new SortKey(query.order(), query.descending())), query.tieBreakers().stream())
                        .toList());
    }

    static Ordering ascending(List<String> attributes) {
        return new Ordering(attributes.stream()
                .map(attribute -> new SortKey(attribute, false))
                .toList());
    }

    List<String> attributes() {
        return keys.stream().map(SortKey::attribute).toList();
    }

    int compare(Position a, Position b) {
        for (int key = 0; key < keys.size(); key++) {
            int order = compare(key, a.values().get(key), b.values().get(key));
            if (order != 0) {
                return order;
            }
        }
        return Values.compare(a.name(), b.name());
    }

    /** Compares two values of one key. */
    int compare(int key, @Nullable Object a, @Nullable Object b) {
        if (a == null || b == null) {
            return Boolean.compare(a == null, b == null);
        }
        return keys.get(key).descending() ? Values.compare(b, a) : Values.compare(a, b);
    }

    /** Names the keys from one up to, but not including, another. */
    String describe(int from, int to) {
        return keys.subList(from, to).stream()
                .map(key -> key.attribute() + (key.descending() ? " descending" : ""))
                .collect(Collectors.joining(" and "));
    }
}
