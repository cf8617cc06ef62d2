package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.query.internal.script.Condition;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The part of an index that holds every row of a query.
 *
 * @param value what the attribute must equal, or null if the conditions only bound it
 * @param conditions how many of the query's conditions narrow the range
 */
record IndexChoice(
        Index index, IndexKeys.Range range, @Nullable Object value, int conditions) {
    /** The one that is likely to give the fewest rows comes first. */
    static final Comparator<IndexChoice> BEST_FIRST = Comparator.comparing((IndexChoice choice) -> choice.value == null)
            .thenComparing(
                    choice -> choice.value == null || !choice.index.definition().unique())
            .thenComparing(choice -> choice.value == null && choice.conditions == 1);

    /** Empty if no condition is about the index's attribute. */
    static Optional<IndexChoice> of(Index index, List<Condition> conditions, Map<String, ?> parameters) {
        return conditions.stream()
                .filter(condition -> condition.attribute().equals(index.attribute()))
                .flatMap(condition ->
                        condition.bound().apply(parameters).map(bound -> of(index, condition.side(), bound)).stream())
                .reduce(IndexChoice::intersect);
    }

    private static IndexChoice of(Index index, Condition.Side side, Object bound) {
        return new IndexChoice(index, IndexKeys.rangeOf(side, bound), side == Condition.Side.AT ? bound : null, 1);
    }

    private IndexChoice intersect(IndexChoice other) {
        return new IndexChoice(
                index,
                range.intersect(other.range),
                value == null ? other.value : value,
                conditions + other.conditions);
    }

    String describe() {
        return "use index " + index.name() + " for " + (value == null ? "a range" : "one value") + " of "
                + index.attribute() + " in " + index.parent();
    }
}
