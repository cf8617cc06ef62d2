package dev.coppice.query;

import java.util.Locale;
import java.util.Objects;

/**
 * A figure to compute over rows, for {@link Queries#aggregate} and {@link Queries#group}. Rows that lack its attribute are
 * passed over. Immutable.
 *
 * <pre>{@code
 * BigDecimal total = queries.aggregate(orders, Aggregate.sum("price").as("total")).getDecimal("total");
 * }</pre>
 */
public final class Aggregate {
    /** What is computed. Later versions may add kinds. */
    public enum Kind {
        COUNT,
        SUM,
        MIN,
        MAX,
        AVERAGE
    }

    private final Kind kind;
    private final String attribute;
    private final String name;

    private Aggregate(Kind kind, String attribute, String name) {
        this.kind = kind;
        this.attribute = Objects.requireNonNull(attribute, "attribute");
        this.name = Objects.requireNonNull(name, "name");
    }

    /** The number of rows, as a long. */
    public static Aggregate count() {
        return new Aggregate(Kind.COUNT, "", "count");
    }

    /**
     * The sum, which is 0 if there is no value. It is an exact decimal if a value is a decimal, and else a double, rounded once,
     * if one is a double. Longs give a long, or a decimal beyond a long's range. Any other value fails the query.
     */
    public static Aggregate sum(String attribute) {
        return of(Kind.SUM, attribute);
    }

    /** The value that {@link Query#orderBy} puts first, if there is any. Bytes and lists have no order, and fail the query. */
    public static Aggregate min(String attribute) {
        return of(Kind.MIN, attribute);
    }

    /** The value that {@link Query#orderByDescending} puts first, if there is any. Bytes and lists fail the query. */
    public static Aggregate max(String attribute) {
        return of(Kind.MAX, attribute);
    }

    /** The mean, if there is any value. It is a double where the {@link #sum} is, and else a decimal of up to 34 digits. */
    public static Aggregate average(String attribute) {
        return of(Kind.AVERAGE, attribute);
    }

    /** Returns the same aggregate under another name, such as that of a record's component. */
    public Aggregate as(String newName) {
        return new Aggregate(kind, attribute, newName);
    }

    /** What is computed. */
    public Kind kind() {
        return kind;
    }

    /** The attribute or nested value that is read. Empty for a count. */
    public String attribute() {
        return attribute;
    }

    /** The attribute of the result that holds it. Unless it was renamed, that is {@code count}, or like {@code sum(price)}. */
    public String name() {
        return name;
    }

    @Override
    public String toString() {
        return name;
    }

    private static Aggregate of(Kind kind, String attribute) {
        return new Aggregate(kind, attribute, kind.name().toLowerCase(Locale.ROOT) + "(" + attribute + ")");
    }
}
