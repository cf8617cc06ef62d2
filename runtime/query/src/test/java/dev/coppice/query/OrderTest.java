package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.prefetch.Results;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An order that comes from an index: how little it reads, and what writers can do to it. */
class OrderTest extends QueryFixture {
    private final AtomicInteger visits = new AtomicInteger();

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void theFirstAndLastRowsAreFoundWithoutVisitingTheOthers(Isolation isolation) {
        fill(2000);
        queries.create(new Definition.Index("by_half_v", TOP, List.of("half", "v"), false));
        queries.create(new Definition.Index("by_half", TOP, "half", false));
        Map<Query, List<String>> expected = Map.of(
                where("visit()").orderByDescending("v"), List.of("n1999", "n1998"),
                where("visit() && v > 10").orderBy("v"), List.of("n0011", "n0012"),
                where("visit() && half > 0").orderBy("half"), List.of("n0001", "n0003"),
                where("visit()").orderByDescending("half"), List.of("n0001", "n0003"),
                where("visit()").orderBy("half").thenByDescending("v"), List.of("n1998", "n1996"),
                where("visit() && half == 0").orderByDescending("v"), List.of("n1998", "n1996"),
                where("visit() && half =~ [0, 1]").orderByDescending("v"), List.of("n1999", "n1998"),
                where("visit() && (v < 1000 || v > 1500)").orderBy("v"), List.of("n0000", "n0001"));
        try (Transaction tx = store.begin(isolation)) {
            for (Queries view : List.of(queries, queries.in(tx))) {
                expected.forEach((query, names) -> {
                    visits.set(0);
                    assertThat(names(view, query.limit(2))).as("%s", query).isEqualTo(names);
                    assertThat(visits.get()).as("%s", query).isBetween(2, 8);
                });
            }
        }
    }

    @Test
    void explainSaysWhereTheOrderComesFromAndWhatIsLeftToDo() {
        fill(1);
        assertThat(queries.explain(
                        Query.from(TOP).orderByDescending("v").thenBy("w").limit(3)))
                .isEqualTo("use index by_v for all values of v in /t, in the order of v descending,"
                        + " then sort ties by w, then keep 3");
        assertThat(queries.explain(where("v != null").orderBy("v")))
                .isEqualTo("use index by_v for all values of v in /t, in the order of v, then filter");
        assertThat(queries.explain(where("v > 1").orderBy("w").thenByDescending("v")))
                .isEqualTo("use index by_v for a range of v in /t, then filter, then sort by w and v descending");
    }

    @Test
    void anIndexOnADottedAttributeGivesTheOrderOnlyIfEveryRowMustHaveIt() {
        store.put(TOP.child("flat"), "addr.city", "Rome");
        store.put(Fqn.parse("/t/nested/addr"), "city", "Bern");
        queries.create(new Definition.Index("by_city", TOP, "addr.city", false));

        assertThat(names(queries, Query.from(TOP).orderBy("addr.city"))).containsExactly("nested", "flat");
        assertThat(queries.explain(where("attr('addr.city') != null").orderBy("addr.city")))
                .contains("in the order of addr.city");
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void aReaderWhoMovesEachRowAheadMeetsItOnce(Isolation isolation) {
        fill(100);
        try (Transaction tx = store.begin(isolation);
                Results<Row> rows =
                        queries.in(tx).select(Query.from(TOP).orderBy("v").limit(500))) {
            rows.forEach(row -> tx.put(row.path(), "v", row.getLong("v") + 100));
            assertThat(rows.stream().map(Row::name)).hasSize(100).isSorted();
        }
    }

    @Test
    void withNoSnapshotARowThatAnotherCommitMovesBehindTheWalkIsStillFound() {
        fill(200);
        onceDuringAFilter(() -> put("n0150", -1));
        try (Transaction tx = store.begin(Isolation.READ_COMMITTED)) {
            assertThat(names(
                            queries.in(tx),
                            where("v > -9 && once()").orderBy("v").limit(180)))
                    .hasSize(180)
                    .startsWith("n0150", "n0000")
                    .doesNotHaveDuplicates();
        }
    }

    @Test
    void withNoSnapshotEveryRowIsFoundThoughTheIndexIsDroppedDuringTheWalk() {
        registry.strategies().select("versioned");
        fill(200);
        onceDuringAFilter(() -> Background.run(() -> {
                    queries.drop("by_v", false);
                    Background.until(
                            () -> store.walk(Store.HIDDEN).stream().noneMatch(node -> node.get("child") != null));
                })
                .join());
        try (Transaction tx = store.begin(Isolation.READ_COMMITTED)) {
            assertThat(names(queries.in(tx), where("once()").orderBy("v").limit(180)))
                    .hasSize(180)
                    .isSorted();
        }
    }

    @ParameterizedTest(name = "inserting {0}")
    @ValueSource(ints = {-1, 500})
    void onlyThePartOfTheIndexThatWasWalkedCountsAsRead(int inserted) {
        fill(200);
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            assertThat(names(
                            queries.in(tx),
                            Query.from(TOP).orderByDescending("v").limit(1)))
                    .containsExactly("n0199");
            put("new", inserted);
            tx.put(Fqn.of("latest"), "v", 199);
            if (inserted > 199) {
                assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
            } else {
                tx.commit();
            }
        }
    }

    @Test
    void aLongOrderedResultGivesTheSameRowsWhenItIsReadBackwards() {
        fill(12_000);
        try (Results<Row> rows = queries.select(Query.from(TOP).orderByDescending("v"))) {
            assertThat(rows.size()).isEqualTo(12_000);
            for (int i = 11_999; i >= 0; i -= 500) {
                assertThat(rows.get(i).getLong("v")).isEqualTo(11_999 - i);
            }
        }
    }

    @Test
    void aFurtherSortKeyNeedsAFirstOneAndANewOrderReplacesBoth() {
        assertThatThrownBy(() -> Query.from(TOP).thenBy("v")).isInstanceOf(IllegalArgumentException.class);
        assertThat(Query.from(TOP).orderBy("a").thenBy("b").orderBy("c"))
                .isEqualTo(Query.from(TOP).orderBy("c"));
    }

    private void fill(int rows) {
        store.update(tx -> IntStream.range(0, rows)
                .forEach(i -> tx.put(TOP.child("n%04d".formatted(i)), Map.of("v", i, "half", i % 2))));
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        engine.add(javaFunction("visit", none -> visits.incrementAndGet() > 0));
    }

    private void onceDuringAFilter(Runnable action) {
        AtomicBoolean due = new AtomicBoolean(true);
        engine.add(javaFunction("once", none -> {
            if (due.getAndSet(false)) {
                action.run();
            }
            return true;
        }));
    }
}
