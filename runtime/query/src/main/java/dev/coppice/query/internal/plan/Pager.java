package dev.coppice.query.internal.plan;

import dev.coppice.query.Page;
import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.query.Row;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads one page of a query. Pages follow a total order, and each starts after the position of the last row before it. That
 * position means the same whatever has been written since, and whichever plan is chosen.
 */
public final class Pager {
    private static final int MAX_ROWS = 10_000;
    private static final int MAX_BYTES = 4 << 20;

    private record Found(List<Row> rows, Optional<String> next) implements Page {}

    private Pager() {}

    /** With no position, it is the first page. If the query has no order, that page chooses one, and its token passes it on. */
    public static Page page(Execution execution, @Nullable Position after) {
        Query query = execution.query();
        if (query.maxRows() == 0) {
            throw new QueryException("a page needs a limit of at least 1");
        }
        if (query.order().isEmpty()) {
            if (after == null) {
                return read(execution.orderedBy(execution.plan().naturalOrder()), null);
            }
            checkChosenOrder(execution.plan());
        }
        return read(execution, after);
    }

    private static Page read(Execution execution, @Nullable Position after) {
        long size = Math.min(execution.query().maxRows(), MAX_ROWS);
        // One more row shows whether another page follows.
        RankedRows found = execution.sortedRows(size + 1).open(after);
        List<Row> rows = new ArrayList<>();
        Optional<String> next = Optional.empty();
        long bytes = 0;
        for (Ranked ranked = found.next(); ranked != null; ranked = found.next()) {
            Row row = Rows.of(ranked.node());
            rows.add(row);
            bytes += Rows.weigh(row);
            if (rows.size() == size || bytes >= MAX_BYTES) {
                if (found.next() != null) {
                    next = Optional.of(
                            new PageToken(execution.plan().ordering(), ranked.position()).toText(execution.query()));
                }
                break;
            }
        }
        execution.notes().report(execution.plan(), execution.runs());
        return new Found(List.copyOf(rows), next);
    }

    /** A token comes from outside, and must not be able to sort by, and so reveal, just any attribute. */
    private static void checkChosenOrder(Plan plan) {
        Set<String> allowed = new HashSet<>();
        plan.source().filters().forEach(filter -> allowed.addAll(filter.attributes()));
        plan.branches().stream()
                .filter(Branch::isChosenByFilter)
                .forEach(branch -> allowed.addAll(branch.index().attributes()));
        if (!allowed.containsAll(plan.ordering().attributes())) {
            throw new QueryException(
                    "the page token follows an index that this query does not use; start from the first page");
        }
    }
}
