package dev.coppice.query.internal.plan;

import dev.coppice.query.Aggregate;
import dev.coppice.query.Query.SortKey;
import dev.coppice.query.QueryException;
import dev.coppice.query.Row;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Aggregates rows as they pass, in groups whose memory counts as that of a sort. With no attributes, there is one group. */
final class Groups {
    /** Covers the row that a group becomes, too. */
    private static final int BYTES_PER_GROUP = 500;

    private record Group(List<?> values, List<Accumulator> accumulators) {}

    private record Result(Row row, Position position) {}

    private final Fqn parent;
    private final List<String> attributes;
    private final List<Aggregate> aggregates;
    private final List<String> columns;
    private final Ordering ordering;
    private final SortMemory.Share memory;

    /** By the index keys of their values, which only equal values share. */
    private final Map<String, Group> groups = new HashMap<>();

    /** Throws {@link QueryException} if two columns of the result have one name, or a sort key names none. */
    Groups(
            Fqn parent,
            List<String> attributes,
            List<Aggregate> aggregates,
            Ordering ordering,
            SortMemory.Share memory) {
        this.parent = parent;
        this.attributes = attributes;
        this.aggregates = aggregates;
        this.columns = Stream.concat(attributes.stream(), aggregates.stream().map(Aggregate::name))
                .toList();
        this.ordering =
                new Ordering(Stream.concat(ordering.keys().stream(), Ordering.ascending(attributes).keys().stream())
                        .toList());
        this.memory = memory;
        if (Set.copyOf(columns).size() < columns.size()) {
            throw new QueryException("the result would have a name twice, among " + String.join(", ", columns));
        }
        for (SortKey key : ordering.keys()) {
            if (!columns.contains(key.attribute())) {
                throw new QueryException("groups cannot be sorted by '" + key.attribute() + "'; they have "
                        + String.join(", ", columns));
            }
        }
    }

    List<String> attributesRead() {
        return Stream.concat(
                        attributes.stream(),
                        aggregates.stream().filter(Groups::readsValue).map(Aggregate::attribute))
                .toList();
    }

    void add(Fqn row, Function<String, @Nullable Object> valueOf) {
        List<@Nullable Object> values = new ArrayList<>(attributes.size());
        attributes.forEach(attribute -> values.add(valueOf.apply(attribute)));
        if (values.stream().anyMatch(Map.class::isInstance)) {
            throw new QueryException("cannot group by a nested node of " + row + "; name one of its attributes");
        }
        List<Accumulator> accumulators = groupOf(values).accumulators;
        long growth = 0;
        for (int i = 0; i < aggregates.size(); i++) {
            Aggregate aggregate = aggregates.get(i);
            Accumulator accumulator = accumulators.get(i);
            growth -= accumulator.weight();
            accumulator.add(row, readsValue(aggregate) ? valueOf.apply(aggregate.attribute()) : null);
            growth += accumulator.weight();
        }
        if (growth != 0) {
            memory.add(growth);
        }
        memory.check("grouping", "add a filter, or group by attributes with fewer values");
    }

    List<Row> toRows(long limit) {
        if (attributes.isEmpty()) {
            Group unused = groupOf(List.of());
        }
        return groups.entrySet().stream()
                .map(each -> resultOf(each.getKey(), each.getValue()))
                .sorted(Comparator.comparing(Result::position, ordering::compare))
                .limit(limit)
                .map(Result::row)
                .toList();
    }

    private Group groupOf(List<?> values) {
        return groups.computeIfAbsent(IndexKeys.keysOf(values), key -> {
            List<Accumulator> accumulators =
                    aggregates.stream().map(Accumulator::new).toList();
            memory.add(BYTES_PER_GROUP
                    + Values.weigh(key)
                    + Values.weigh(values)
                    + accumulators.stream().mapToLong(Accumulator::weight).sum());
            return new Group(values, accumulators);
        });
    }

    private Result resultOf(String key, Group group) {
        Map<String, Object> cells = new LinkedHashMap<>();
        for (int i = 0; i < columns.size(); i++) {
            Object value = i < attributes.size()
                    ? group.values.get(i)
                    : group.accumulators.get(i - attributes.size()).result();
            if (value != null) {
                cells.put(columns.get(i), value);
            }
        }
        return new Result(
                new Row(parent, Collections.unmodifiableMap(cells)),
                new Position(ordering.attributes().stream().map(cells::get).toList(), key));
    }

    private static boolean readsValue(Aggregate aggregate) {
        return aggregate.kind() != Aggregate.Kind.COUNT;
    }
}
