package dev.coppice.query;

import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A question about the children of a node, or the rows of a view. Immutable.
 *
 * <pre>{@code
 * Query.from("/trees").where("age > $least").with("least", 10).orderBy("age").limit(5)
 * }</pre>
 *
 * @param source a path, or the name of a view
 * @param filter an expression in which attributes are variables; empty to keep every row
 * @param order the attribute to sort by; empty for no particular order
 * @param descending whether the greatest value comes first
 * @param maxRows the most rows to return
 * @param parameters the values of the filter's {@code $} variables. They are never parsed, so users' text goes here.
 * @param tieBreakers the keys that sort rows which are equal in {@code order}
 */
public record Query(
        String source,
        String filter,
        String order,
        boolean descending,
        long maxRows,
        Map<String, Object> parameters,
        List<SortKey> tieBreakers) {
    /** An attribute to sort by, and whether its greatest value comes first. */
    public record SortKey(String attribute, boolean descending) {}

    /**
     * Creates a query from all its parts. {@link #from} is the usual way.
     *
     * @throws IllegalArgumentException if the limit is negative, or there are tie breakers but no order
     */
    public Query {
        if (maxRows < 0) {
            throw new IllegalArgumentException("a limit cannot be negative");
        }
        if (!tieBreakers.isEmpty() && order.isEmpty()) {
            throw new IllegalArgumentException("a further sort key needs a first one");
        }
        parameters = Map.copyOf(parameters);
        tieBreakers = List.copyOf(tieBreakers);
    }

    /**
     * Creates a query with at most one sort key.
     *
     * @throws IllegalArgumentException if the limit is negative
     */
    public Query(
            String source,
            String filter,
            String order,
            boolean descending,
            long maxRows,
            Map<String, Object> parameters) {
        this(source, filter, order, descending, maxRows, parameters, List.of());
    }

    /** Asks for every row of a path, such as {@code /trees}, or of the view with that name. */
    public static Query from(String source) {
        return new Query(source, "", "", false, Long.MAX_VALUE, Map.of());
    }

    /** Asks for every child of a node. */
    public static Query from(Fqn parent) {
        return from(parent.toString());
    }

    /** Keeps the rows for which the expression is true. It replaces an earlier filter. */
    public Query where(String expression) {
        return new Query(source, expression, order, descending, maxRows, parameters, tieBreakers);
    }

    /**
     * Sets the variable {@code $parameter} to a value of a type that the store can hold. An enum constant, a UUID or a date
     * stands for what a record stores it as.
     */
    public Query with(String parameter, Object value) {
        Map<String, Object> all = new HashMap<>(parameters);
        all.put(parameter, value);
        return new Query(source, filter, order, descending, maxRows, all, tieBreakers);
    }

    /**
     * Sorts by an attribute, or by a nested value such as {@code addr.city} in a row that has no attribute of that very
     * name. Rows that lack it come last, and equal ones by name. It replaces all earlier sort keys.
     */
    public Query orderBy(String attribute) {
        return new Query(source, filter, attribute, false, maxRows, parameters);
    }

    /** Sorts as {@link #orderBy} does, but with the greatest value first. Rows that lack it still come last. */
    public Query orderByDescending(String attribute) {
        return new Query(source, filter, attribute, true, maxRows, parameters);
    }

    /**
     * Sorts the rows that are equal in the keys so far by one more attribute, as {@link #orderBy} would.
     *
     * @throws IllegalArgumentException if the query has no order yet
     */
    public Query thenBy(String attribute) {
        return then(new SortKey(attribute, false));
    }

    /**
     * Sorts as {@link #thenBy} does, but with the greatest value first.
     *
     * @throws IllegalArgumentException if the query has no order yet
     */
    public Query thenByDescending(String attribute) {
        return then(new SortKey(attribute, true));
    }

    /**
     * Keeps at most this many rows, after sorting.
     *
     * @throws IllegalArgumentException if the number is negative
     */
    public Query limit(long rows) {
        return new Query(source, filter, order, descending, rows, parameters, tieBreakers);
    }

    private Query then(SortKey key) {
        List<SortKey> all = new ArrayList<>(tieBreakers);
        all.add(key);
        return new Query(source, filter, order, descending, maxRows, parameters, all);
    }
}
