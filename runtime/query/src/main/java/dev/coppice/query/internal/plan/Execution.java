package dev.coppice.query.internal.plan;

import dev.coppice.query.Aggregate;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.query.internal.script.Attributes;
import dev.coppice.query.internal.script.Run;
import dev.coppice.store.Node;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run of a query that a user asked for.
 *
 * @param runs gives the budget of time and memory for each row
 * @param ownSnapshot whether the transaction is a snapshot that nobody else uses, in which nothing ever changes
 */
public record Execution(Query query, Plan plan, Supplier<Run> runs, boolean ownSnapshot, Notes notes) {
    public Execution {
        notes.expect(plan.ordering().attributes());
    }

    public long count() {
        return forEach(unsorted(), query.maxRows(), row -> {});
    }

    public Row aggregate(List<Aggregate> aggregates) {
        // The order matters only if it decides which rows the limit keeps.
        boolean inOrder = !query.order().isEmpty() && query.maxRows() != Long.MAX_VALUE;
        Groups all = new Groups(plan.source().parent(), List.of(), aggregates, Ordering.BY_NAME, plan.memory());
        addRows(all, inOrder ? sorted(null) : unsorted(), query.maxRows());
        return all.toRows(1).get(0);
    }

    /** The query's order and limit are those of the groups. */
    public List<Row> group(List<String> attributes, List<Aggregate> aggregates) {
        Groups groups = new Groups(plan.source().parent(), attributes, aggregates, Ordering.of(query), plan.memory());
        addRows(groups, unsorted(), Long.MAX_VALUE);
        return groups.toRows(query.maxRows());
    }

    public String describe() {
        return plan.describe() + (query.maxRows() == Long.MAX_VALUE ? "" : ", then keep " + query.maxRows());
    }

    /** The rows for a reader who may write between them, or null if they must all be found before the first is given. */
    @Nullable
    AccessPath streamedRows() {
        if (query.order().isEmpty()) {
            return plan.rows(!ownSnapshot, runs);
        }
        return ownSnapshot && plan.leadsInOrder() ? this::sorted : null;
    }

    SortedRows sortedRows(long limit) {
        return new SortedRows(this, limit);
    }

    Execution orderedBy(Ordering ordering) {
        return new Execution(query, plan.orderedBy(ordering), runs, ownSnapshot, notes);
    }

    private Cursor unsorted() {
        return plan.rows(false, runs).openAfter(null);
    }

    /** The positions are the rows' names, which are short and, in a snapshot, lead to their sort values. */
    private Cursor sorted(@Nullable String lastName) {
        SortedRows sorted = sortedRows(query.maxRows());
        RankedRows rows = sorted.open(lastName == null ? null : sorted.positionOf(plan.child(lastName)));
        return () -> {
            Ranked row = rows.next();
            return row == null ? null : new Cursor.Hit(row.node(), row.node().name());
        };
    }

    private void addRows(Groups groups, Cursor rows, long limit) {
        notes.expect(groups.attributesRead());
        forEach(
                rows,
                limit,
                row -> groups.add(row.path(), attribute -> {
                    Object value = Attributes.valueOf(plan.transaction(), row, attribute);
                    notes.attributeRead(attribute, value != null);
                    return value;
                }));
    }

    /** Returns the number of rows. */
    private long forEach(Cursor rows, long limit, Consumer<Node> action) {
        long count = 0;
        for (Cursor.Hit hit; count < limit && (hit = rows.next()) != null; count++) {
            action.accept(hit.node());
        }
        notes.report(plan, runs);
        return count;
    }
}
