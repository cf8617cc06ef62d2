package dev.coppice.cluster.internal;

import static java.util.Comparator.comparingInt;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.summingLong;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.Aggregate;
import dev.coppice.query.Definition;
import dev.coppice.query.Page;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.store.Fqn;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Order, pages and aggregates over rows of which half are checkpointed, and half only in the log. */
class SharedQueriesTest {
    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    private static final Fqn SALES = Fqn.of("sales");

    record Sale(String land, int cents) {}

    private final List<Sale> sales = IntStream.range(0, 300)
            .mapToObj(i -> new Sale("land" + i % 3, i * 37 % 300))
            .toList();

    private Queries writer;
    private Queries reader;

    @BeforeEach
    void fill() throws SQLException {
        Member first = SERVER.member();
        writer = first.startQueries();
        writer.create(new Definition.Index("by_land", SALES, List.of("land", "cents"), true));
        put(first, 0, 150);
        SERVER.checkpoint();
        put(first, 150, 300);
        reader = SERVER.member().startQueries();
    }

    private void put(Member member, int from, int to) {
        member.store.update(tx -> IntStream.range(from, to)
                .forEach(i -> member.store.records(SALES, Sale.class).in(tx).put("s" + i, sales.get(i))));
    }

    @Test
    void runtimesTakeTurnsToPageBackwardsThroughACompoundIndex() {
        Query dearest = Query.from(SALES)
                .where("land == 'land1'")
                .orderByDescending("cents")
                .limit(7);
        assertThat(reader.explain(dearest)).contains("by_land");

        Page page = writer.page(dearest);
        List<Row> rows = new ArrayList<>(page.rows());
        for (int turn = 0; page.next().isPresent(); turn++) {
            page = (turn % 2 == 0 ? reader : writer).page(dearest, page.next().get());
            rows.addAll(page.rows());
        }

        assertThat(rows.stream().map(row -> new Sale(row.getText("land"), (int) row.getLong("cents"))))
                .containsExactlyElementsOf(sales.stream()
                        .filter(sale -> sale.land().equals("land1"))
                        .sorted(comparingInt(Sale::cents).reversed())
                        .toList());
    }

    @Test
    void anotherRuntimeSumsByGroup() {
        List<Row> groups = reader.group(
                Query.from(SALES), List.of("land"), Aggregate.sum("cents").as("total"));

        assertThat(groups.stream().collect(toMap(row -> row.getText("land"), row -> row.getLong("total"))))
                .isEqualTo(sales.stream().collect(groupingBy(Sale::land, summingLong(Sale::cents))));
    }
}
