package dev.coppice.query;

import dev.coppice.store.Fqn;
import java.util.HashMap;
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
 * @param parameters the values of the filter's {@code $} variables. They are never parsed, so users' text goes here.
 */
public record Query(
        String source, String filter, String order, boolean descending, long maxRows, Map<String, Object> parameters) {
    public Query {
        if (maxRows < 0) {
            throw new IllegalArgumentException("a limit cannot be negative");
        }
        parameters = Map.copyOf(parameters);
    }

    public static Query from(String source) {
        return new Query(source, "", "", false, Long.MAX_VALUE, Map.of());
    }

    public static Query from(Fqn parent) {
        return from(parent.toString());
    }

    public Query where(String expression) {
        return new Query(source, expression, order, descending, maxRows, parameters);
    }

    /** Sets the variable {@code $parameter} to a value of a type that the store can hold. */
    public Query with(String parameter, Object value) {
        Map<String, Object> all = new HashMap<>(parameters);
        all.put(parameter, value);
        return new Query(source, filter, order, descending, maxRows, all);
    }

    /** Rows that lack the attribute come last, and equal ones by name. */
    public Query orderBy(String attribute) {
        return new Query(source, filter, attribute, false, maxRows, parameters);
    }

    public Query orderByDescending(String attribute) {
        return new Query(source, filter, attribute, true, maxRows, parameters);
    }

    public Query limit(long rows) {
        return new Query(source, filter, order, descending, rows, parameters);
    }
}
