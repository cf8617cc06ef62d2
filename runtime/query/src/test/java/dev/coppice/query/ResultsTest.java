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
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a query's rows are, how it fails, and how it reads. */
class ResultsTest extends QueryFixture {
    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"scan", "one value", "range", "sorted", "script"})
    void aRowIsTheVersionThatPassedTheFilter(String way) {
        put("a", 1);
        engine.add(javaFunction("overwrite", none -> {
            put("a", 2);
            return true;
        }));
        if (!way.equals("scan")) {
            queries.create(new Definition.Index("by_v", TOP, "v", false));
        }
        String filter = way.equals("range") ? "v < 2 && overwrite() && v < 2" : "v == 1 && overwrite() && v == 1";
        queries.create(new Definition.View("ones", "/t", filter));
        queries.create(function("first", "select('ones')[0].v"));

        try (Transaction tx = store.begin(Isolation.READ_COMMITTED);
                Results<Row> rows =
                        queries.in(tx).select(Query.from("ones").orderBy(way.equals("sorted") ? "v" : ""))) {
            assertThat(
                            way.equals("script")
                                    ? queries.in(tx).call("first")
                                    : rows.get(0).get("v"))
                    .isEqualTo(1L);
        }
    }

    @Test
    void aChildThatIsRemovedDuringAScanIsNoRow() {
        put("a", 1);
        put("b", 1);
        engine.add(javaFunction("removeB", none -> {
            store.remove(TOP.child("b"));
            return true;
        }));
        try (Transaction tx = store.begin(Isolation.READ_COMMITTED)) {
            assertThat(names(queries.in(tx), where("removeB()"))).containsExactly("a");
        }
    }

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"v == 1", "v > 0"})
    void aQueryWithNoSnapshotFindsEveryRowOnceThoughItsIndexIsDropped(String filter) {
        registry.strategies().select("versioned");
        store.update(tx -> IntStream.range(0, 300).forEach(i -> tx.put(TOP.child("n" + i), "v", 1)));
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        try (Transaction tx = store.begin(Isolation.READ_COMMITTED);
                Results<Row> started = queries.in(tx).select(where(filter));
                Results<Row> planned = queries.in(tx).select(where(filter))) {
            assertThat(started.get(0).name()).isEqualTo("n0");
            queries.drop("by_v", false);
            Background.until(() -> store.walk(Store.HIDDEN).stream().noneMatch(node -> node.get("child") != null));

            assertThat(started.stream().map(Row::name)).hasSize(300).doesNotHaveDuplicates();
            assertThat(planned.stream().map(Row::name)).hasSize(300).doesNotHaveDuplicates();
        }
    }

    @Test
    void everyWayToReadResultsThrowsTheFiltersOwnException() {
        put("a", 0);
        List<Consumer<Results<Row>>> readers = List.of(
                rows -> rows.get(0),
                rows -> assertThat(rows.size()).isZero(),
                rows -> assertThat(rows.isEmpty()).isTrue(),
                rows -> rows.forEach(row -> {}),
                rows -> rows.iterator().next(),
                rows -> rows.listIterator().next(),
                rows -> assertThat(rows.stream().toList()).isEmpty(),
                rows -> assertThat(rows.toArray(new Row[0])).isEmpty(),
                rows -> assertThat(List.copyOf(rows)).isEmpty());
        for (Consumer<Results<Row>> reader : readers) {
            for (String order : List.of("", "v")) {
                try (Results<Row> rows = queries.select(where("1 / v > 0").orderBy(order))) {
                    assertThatThrownBy(() -> reader.accept(rows))
                            .isInstanceOf(QueryException.class)
                            .hasMessageStartingWith("error in the filter");
                }
            }
        }
    }

    @Test
    void aConflictReachesTheReaderOfResultsAsItself() {
        put("a", 0);
        try (Transaction tx = store.begin();
                Results<Row> rows = queries.in(tx).select(Query.from(TOP))) {
            ConflictException unused = tx.abort("lost");
            assertThatThrownBy(() -> rows.get(0)).isInstanceOf(ConflictException.class);
        }
    }

    @Test
    void aFailingJavaFunctionAndAMalformedPathAreQueryExceptions() {
        put("a", 0);
        engine.add(javaFunction("broken", none -> {
            throw new UnsupportedOperationException("not today");
        }));
        assertThatThrownBy(() -> queries.call("broken"))
                .isInstanceOf(QueryException.class)
                .hasMessage("the function 'broken' failed: not today");
        assertThatThrownBy(() -> queries.count(where("broken()")))
                .isInstanceOf(QueryException.class)
                .hasMessageContaining("not today");
        assertThatThrownBy(() -> queries.count(Query.from("/a~"))).isInstanceOf(QueryException.class);
    }

    @Test
    void aBatchThatFailedHalfWayIsReadAgainFromItsStart() {
        IntStream.range(10, 60).forEach(i -> put("n" + i, i));
        AtomicBoolean failing = new AtomicBoolean(true);
        engine.add(javaFunction("once", v -> v.get(0).equals(30L) && failing.getAndSet(false) ? new Object() : true));
        try (Results<Row> rows = queries.select(where("once(v)"))) {
            assertThatThrownBy(rows::size).isInstanceOf(QueryException.class);
            assertThat(rows.stream().map(Row::name)).hasSize(50).isSorted();
        }
    }

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"true", "v >= 0", "w == 1"})
    void aLongResultGivesTheSameRowsWhenItIsReadBackwards(String filter) {
        store.update(tx -> IntStream.range(0, 6000).forEach(i -> tx.put(TOP.child("n" + i), Map.of("v", i, "w", 1))));
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        queries.create(new Definition.Index("by_w", TOP, "w", false));
        try (Results<Row> rows = queries.select(where(filter))) {
            List<Row> forwards = List.copyOf(rows);
            assertThat(forwards).hasSize(6000);
            for (int i = 5999; i >= 0; i -= 400) {
                assertThat(rows.get(i)).isEqualTo(forwards.get(i));
            }
        }
    }

    @Test
    void sortsByANestedValueUnlessARowHasAnAttributeOfThatVeryName() {
        store.put(Fqn.parse("/t/a/addr"), "city", "Rome");
        store.put(Fqn.parse("/t/b/addr"), "city", "Zug");
        store.put(TOP.child("b"), "addr.city", "Bern");
        store.put(Fqn.parse("/t/c/addr"), "street", "none");
        store.put(Fqn.parse("/t/d/addr"), "city", "Oslo");

        assertThat(names(queries, Query.from(TOP).orderBy("addr.city"))).containsExactly("b", "d", "a", "c");
        assertThat(names(queries, Query.from(TOP).orderByDescending("addr.city").limit(2)))
                .containsExactly("a", "d");
        assertThat(names(queries, Query.from(TOP).orderBy("addr.city").limit(0)))
                .isEmpty();
    }
}
