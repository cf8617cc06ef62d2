package dev.coppice.query.internal;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.query.Row;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Node;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One run of a query, as a source of batches. It uses a transaction, and so fetches only on its reader's thread. */
final class Selection implements BatchSource<Selection.Place, Row> {
    private static final int FIRST_BATCH = 16;
    private static final int LARGEST_BATCH = 512;

    /** How many rows came before, and where the plan stood after the last of them. */
    record Place(long rows, @Nullable String position) {}

    static final Place START = new Place(0, null);

    private final Plan plan;
    private final Query query;
    private final Supplier<Run> runs;
    private final Runnable release;
    private @Nullable List<Row> sorted;

    Selection(Plan plan, Query query, Supplier<Run> runs, Runnable release) {
        this.plan = plan;
        this.query = query;
        this.runs = runs;
        this.release = release;
    }

    long count() {
        return plan.withNoWrites().rows(runs).limit(query.maxRows()).count();
    }

    String describe() {
        return plan.describe()
                + (query.order().isEmpty()
                        ? ""
                        : ", then sort by " + query.order() + (query.descending() ? " descending" : ""))
                + (query.maxRows() == Long.MAX_VALUE ? "" : ", then keep " + query.maxRows());
    }

    @Override
    public Batch<Place, Row> fetch(Place place) {
        if (!query.order().isEmpty()) {
            sorted = sorted == null ? sort() : sorted;
            return new Batch<>(sorted, null);
        }
        long wanted = Math.min(query.maxRows() - place.rows, Math.min(LARGEST_BATCH, FIRST_BATCH + place.rows));
        List<Row> rows = plan.rowsAfter(place.position, runs)
                .limit(wanted)
                .map(Selection::rowOf)
                .toList();
        long total = place.rows + rows.size();
        return new Batch<>(
                rows, rows.size() < wanted || total == query.maxRows() ? null : new Place(total, plan.position()));
    }

    @Override
    public boolean mayFetchAhead() {
        return false;
    }

    @Override
    public void resultsClosed() {
        release.run();
    }

    /** Keeps only as many rows as the limit lets through. */
    private List<Row> sort() {
        Comparator<Object> values = query.descending() ? (a, b) -> Values.compare(b, a) : Values::compare;
        Comparator<Row> order = Comparator.<Row, Object>comparing(
                        row -> row.attributes().getOrDefault(query.order(), row),
                        (a, b) -> a instanceof Row || b instanceof Row
                                ? Boolean.compare(a instanceof Row, b instanceof Row)
                                : values.compare(a, b))
                .thenComparing(Row::path);
        PriorityQueue<Row> kept = new PriorityQueue<>(order.reversed());
        long limit = Runtime.getRuntime().maxMemory() / 4;
        AtomicLong bytes = new AtomicLong();
        plan.withNoWrites().rows(runs).map(Selection::rowOf).forEach(row -> {
            kept.add(row);
            long dropped = kept.size() > query.maxRows() ? weigh(kept.remove()) : 0;
            if (bytes.addAndGet(weigh(row) - dropped) > limit) {
                throw new QueryException(
                        "sorting needs more than " + (limit >> 20) + "m of memory; add a limit or a filter");
            }
        });
        return kept.stream().sorted(order).toList();
    }

    private static long weigh(Row row) {
        return 200 + Values.weigh(row.attributes());
    }

    private static Row rowOf(Node node) {
        return new Row(node.path(), node.attributes());
    }
}
