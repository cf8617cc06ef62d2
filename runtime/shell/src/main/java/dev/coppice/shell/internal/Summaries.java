package dev.coppice.shell.internal;

import dev.coppice.query.Aggregate;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Page;
import dev.coppice.shell.internal.command.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** The aggregates and groups of one {@code query:select}. */
final class Summaries {
    static final String OPTIONS =
            "[--group A,B] [--count] [--sum ATTR...] [--min ATTR...] [--max ATTR...] [--average ATTR...]";

    private final Call call;
    private final List<String> groupBy;
    private final List<Aggregate> aggregates = new ArrayList<>();

    /** Reads {@link #OPTIONS}. */
    Summaries(Call call) {
        this.call = call;
        this.groupBy = call.names("--group");
        if (call.has("--count")) {
            aggregates.add(Aggregate.count());
        }
        call.values("--sum").forEach(attribute -> aggregates.add(Aggregate.sum(attribute)));
        call.values("--min").forEach(attribute -> aggregates.add(Aggregate.min(attribute)));
        call.values("--max").forEach(attribute -> aggregates.add(Aggregate.max(attribute)));
        call.values("--average").forEach(attribute -> aggregates.add(Aggregate.average(attribute)));
    }

    boolean areWanted() {
        return !groupBy.isEmpty() || !aggregates.isEmpty();
    }

    String explain(Query query) {
        // The order and the limit are those of the groups, and play no part in finding the rows.
        return groupBy.isEmpty()
                ? call.queries().explain(query)
                : call.queries().explain(query.orderBy("").limit(Long.MAX_VALUE)) + ", then group by "
                        + String.join(" and ", groupBy);
    }

    void print(Query query) {
        if (!groupBy.isEmpty()) {
            printGroups(query);
        } else if (aggregates.size() == 1 && call.has("--count")) {
            // Counting needs no sorting, whatever the order and the limit.
            call.out().value(call.queries().count(query));
        } else {
            printTotals(query);
        }
    }

    private void printTotals(Query query) {
        Row totals = call.queries().aggregate(query, aggregates.toArray(Aggregate[]::new));
        if (aggregates.size() == 1) {
            QueryCommands.printResult(call, totals.get(aggregates.get(0).name()));
        } else if (call.out().isJson()) {
            call.out().value(totals.attributes());
        } else {
            printTable(List.of(totals.attributes()));
        }
    }

    private void printGroups(Query query) {
        Page page = new Page(call);
        List<Row> groups =
                call.queries().group(query.limit(page.rowsNeeded()), groupBy, aggregates.toArray(Aggregate[]::new));
        List<Map<String, Object>> shown = new ArrayList<>();
        page.show(groups.iterator(), group -> shown.add(group.attributes()));
        if (call.out().isJson()) {
            call.out().value(shown);
        } else {
            printTable(shown);
        }
        page.end();
    }

    private void printTable(List<Map<String, Object>> rows) {
        List<String> columns = Stream.concat(
                        groupBy.stream(), aggregates.stream().map(Aggregate::name))
                .toList();
        Table table = call.out().table(columns.toArray(String[]::new));
        rows.forEach(row -> table.row(columns.stream()
                .map(column -> Objects.requireNonNullElse(row.get(column), ""))
                .toArray()));
        table.end();
    }
}
