package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.query.internal.index.IndexKeys.Range;
import dev.coppice.query.internal.index.IndexKeys.Side;
import dev.coppice.query.internal.script.Condition;
import dev.coppice.query.internal.script.Condition.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The parts of one index that hold every row which meets some conditions.
 *
 * @param valueCounts for each of the first attributes, how many values it may equal
 * @param bounds how many conditions bound the attribute after those
 */
record IndexChoice(Index index, List<Branch> branches, List<Integer> valueCounts, int bounds) {
    /** Lists for several attributes are multiplied out up to this many combinations. */
    private static final int MAX_COMBINATIONS = 1024;

    /** Empty if no condition narrows the index's first attribute. */
    static Optional<IndexChoice> of(Index index, List<Condition> conditions, Map<String, ?> parameters) {
        Set<String> required = conditions.stream().map(Condition::attribute).collect(Collectors.toSet());
        List<Branch> branches = new ArrayList<>();
        List<Integer> valueCounts = new ArrayList<>();
        List<List<Object>> prefixes = List.of(List.of());
        List<Range> bounds = List.of();
        for (String attribute : index.attributes()) {
            List<Condition> own = conditions.stream()
                    .filter(condition -> condition.attribute().equals(attribute))
                    .toList();
            Optional<List<Object>> equal =
                    boundsOf(own, Kind.EQUAL, parameters).findFirst().map(value -> List.of(value));
            List<Object> values = equal.or(() -> listOf(own, parameters)).orElse(null);
            if (values == null
                    || (long) prefixes.size() * values.size()
                            > Math.max(MAX_COMBINATIONS, Math.max(prefixes.size(), values.size()))) {
                bounds = rangesOf(own, parameters);
                break;
            }
            if (equal.isEmpty()) {
                // A list also matches if all its items do.
                prefixes.forEach(prefix -> branches.add(branch(index, prefix, IndexKeys.LISTS, required)));
            }
            valueCounts.add(values.size());
            prefixes = extend(prefixes, values);
        }
        if (valueCounts.isEmpty() && bounds.isEmpty()) {
            return Optional.empty();
        }
        Optional<Range> range = bounds.stream().reduce(Range::intersect);
        for (List<Object> prefix : prefixes) {
            branches.add(range.map(keys -> branch(index, prefix, keys, required))
                    .orElseGet(
                            () -> new Branch(index, prefix, Range.startingWith(IndexKeys.keysOf(prefix)), required)));
        }
        return Optional.of(new IndexChoice(index, branches, valueCounts, bounds.size()));
    }

    /** All of an index, less the missing values if the filters refuse those. It is of use only for its order. */
    static IndexChoice whole(Index index, Set<String> required) {
        Range keys = required.contains(index.attributes().get(0)) ? IndexKeys.PRESENT : IndexKeys.ALL;
        return new IndexChoice(index, List.of(branch(index, List.of(), keys, required)), List.of(), 0);
    }

    /** The one that is likely to read the fewest rows comes first. */
    static Comparator<IndexChoice> bestFirst(Ordering ordering) {
        return Comparator.comparing((IndexChoice choice) -> !choice.last().isOneEntry())
                .thenComparing(choice -> -choice.valueCounts.size())
                .thenComparing(choice -> choice.bounds == 0)
                .thenComparing(choice -> -choice.keysServed(ordering))
                .thenComparing(choice -> choice.bounds < 2)
                .thenComparing(choice -> choice.branches.size())
                .thenComparing(choice -> choice.index.attributes().size());
    }

    boolean isWhole() {
        return valueCounts.isEmpty() && bounds == 0;
    }

    int keysServed(Ordering ordering) {
        return last().keysServed(ordering);
    }

    boolean leadsInOrder(Ordering ordering) {
        return last().leadsInOrder(ordering);
    }

    String describe() {
        List<String> parts = new ArrayList<>();
        for (int count : valueCounts) {
            parts.add((count == 1 ? "one value" : count + " values") + " of "
                    + index.attributes().get(parts.size()));
        }
        if (bounds > 0 || isWhole()) {
            parts.add((isWhole() ? "all values of " : "a range of ")
                    + index.attributes().get(parts.size()));
        }
        return "index " + index.name() + " for " + String.join(" and ", parts);
    }

    /** It stands for all the branches but those for lists, which come first and are mostly empty. */
    private Branch last() {
        return branches.get(branches.size() - 1);
    }

    private static Branch branch(Index index, List<Object> prefix, Range keys, Set<String> required) {
        return new Branch(index, prefix, keys.under(IndexKeys.keysOf(prefix)), required);
    }

    private static List<List<Object>> extend(List<List<Object>> prefixes, List<Object> values) {
        return prefixes.stream()
                .flatMap(prefix -> values.stream()
                        .map(value ->
                                Stream.concat(prefix.stream(), Stream.of(value)).toList()))
                .toList();
    }

    private static Optional<List<Object>> listOf(List<Condition> conditions, Map<String, ?> parameters) {
        return boundsOf(conditions, Kind.MATCHING, parameters)
                .filter(List.class::isInstance)
                .findFirst()
                .map(list -> ((List<?>) list)
                        .stream()
                                .filter(Objects::nonNull)
                                .map(Object.class::cast)
                                .toList());
    }

    private static List<Range> rangesOf(List<Condition> conditions, Map<String, ?> parameters) {
        List<Range> ranges = new ArrayList<>();
        boundsOf(conditions, Kind.AT_LEAST, parameters)
                .forEach(bound -> ranges.add(IndexKeys.rangeOf(Side.ABOVE, bound)));
        boundsOf(conditions, Kind.AT_MOST, parameters)
                .forEach(bound -> ranges.add(IndexKeys.rangeOf(Side.BELOW, bound)));
        boundsOf(conditions, Kind.GREATER, parameters).forEach(bound -> ranges.add(beyond(Side.ABOVE, bound)));
        boundsOf(conditions, Kind.LESS, parameters).forEach(bound -> ranges.add(beyond(Side.BELOW, bound)));
        return ranges;
    }

    /** Leaves out the bound, which many rows may equal, unless its key is cut and so may hide other values. */
    private static Range beyond(Side side, Object bound) {
        Range range = IndexKeys.rangeOf(side, bound);
        IndexKeys.Ties ties = IndexKeys.tiesAt(IndexKeys.keyOf(bound), 0);
        if (!ties.equal()) {
            return range;
        }
        return side == Side.ABOVE
                ? new Range(ties.range().to(), range.to())
                : new Range(range.from(), ties.range().from());
    }

    private static Stream<Object> boundsOf(List<Condition> conditions, Kind kind, Map<String, ?> parameters) {
        return conditions.stream()
                .filter(condition -> condition.kind() == kind)
                .flatMap(condition -> condition.bound().apply(parameters).stream());
    }
}
