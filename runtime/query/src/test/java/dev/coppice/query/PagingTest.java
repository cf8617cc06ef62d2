package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PagingTest extends QueryFixture {
    private static final Definition.Index BY_V = new Definition.Index("by_v", TOP, "v", false);

    @ParameterizedTest(name = "where {0}, by {1}")
    @CsvSource({"visit(), ''", "visit() && v >= 0, ''", "visit() && v == 1, ''", "visit() && v != null, v"})
    void everyPageVisitsAboutAsManyRowsAsItHas(String filter, String order) {
        fill(1000);
        queries.create(BY_V);
        AtomicInteger visits = new AtomicInteger();
        engine.add(javaFunction("visit", none -> visits.incrementAndGet() > 0));
        Query query = where(filter).orderByDescending(order).limit(10);

        int pages = 1;
        for (Page page = queries.page(query); page.next().isPresent(); pages++) {
            assertThat(page.rows()).hasSize(10);
            page = queries.page(query, page.next().orElseThrow());
            assertThat(visits.getAndSet(0)).isBetween(10, 25);
        }
        assertThat(pages).isEqualTo(filter.endsWith("== 1") ? 20 : 100);
    }

    @ParameterizedTest(name = "by {0}")
    @CsvSource({"''", "v"})
    void anUnchangedRowIsOnOnePageThroughWritesRestartsAndChangesOfTheIndex(String order) {
        fill(200);
        queries.create(BY_V);
        Query query = where("v >= 0").orderBy(order).limit(7);
        List<String> seen = new ArrayList<>();
        int step = 0;
        for (Page page = queries.page(query);
                ;
                page = queries.page(query, page.next().orElseThrow())) {
            page.rows().forEach(row -> seen.add(row.name()));
            if (page.next().isEmpty()) {
                break;
            }
            store.remove(page.rows().get(6).path());
            put("added" + step, step % 5);
            switch (step++ % 10) {
                case 2 -> queries.drop("by_v", false);
                case 5 -> queries.create(BY_V);
                case 8 -> {
                    stop();
                    start();
                }
                default -> put("added0", step % 5);
            }
        }
        assertThat(seen).filteredOn(name -> name.startsWith("n")).hasSize(200).doesNotHaveDuplicates();
    }

    @Test
    void aTokenIsRefusedByAnyOtherQueryButNotByAnotherLimit() {
        fill(5);
        Query query = where("v >= $least").with("least", 0).orderBy("v").limit(2);
        String token = queries.page(query).next().orElseThrow();

        assertThat(token).matches("[A-Za-z0-9._-]+");
        assertThat(queries.page(query.limit(9), token).rows()).hasSize(3);
        for (Query other : List.of(
                query.with("least", 1),
                query.where("v > $least"),
                query.orderByDescending("v"),
                query.orderBy(""),
                query.thenBy("w"),
                new Query("/u", query.filter(), "v", false, 2, query.parameters()))) {
            assertThatThrownBy(() -> queries.page(other, token))
                    .isInstanceOf(QueryException.class)
                    .hasMessageContaining("another query");
        }
    }

    @Test
    void aTokenThatIsCutOrChangedAnywhereIsRefused() {
        fill(5);
        Query query = Query.from(TOP).orderBy("v").limit(2);
        String token = queries.page(query).next().orElseThrow();

        for (int i = 0; i < token.length(); i++) {
            String start = token.substring(0, i);
            for (String bad : List.of(start, start + (token.charAt(i) == 'A' ? 'B' : 'A') + token.substring(i + 1))) {
                assertThatThrownBy(() -> queries.page(query, bad))
                        .isInstanceOf(QueryException.class)
                        .hasMessageContaining("malformed");
            }
        }
    }

    @Test
    void aTokenWhoseOrderCameFromADroppedIndexAloneIsRefused() {
        fill(20);
        queries.create(new Definition.Index("by_v_w", TOP, List.of("v", "w"), false));
        Query query = where("v == 1").limit(2);
        String token = queries.page(query).next().orElseThrow();
        queries.drop("by_v_w", false);

        assertThatThrownBy(() -> queries.page(query, token)).hasMessageContaining("start from the first page");
    }

    @Test
    void aPageIsBoundedInBytesAndCannotHaveALimitOfZero() {
        IntStream.range(0, 8).forEach(i -> put("n" + i, new byte[1 << 20]));
        Page first = queries.page(Query.from(TOP));

        assertThat(first.rows()).hasSize(4);
        assertThat(queries.page(Query.from(TOP), first.next().orElseThrow()).next())
                .isEmpty();
        assertThatThrownBy(() -> queries.page(Query.from(TOP).limit(0))).hasMessageContaining("at least 1");
    }

    private void fill(int rows) {
        store.update(tx ->
                IntStream.range(0, rows).forEach(i -> tx.put(TOP.child("n" + i), Map.of("v", i % 5, "w", i))));
    }
}
