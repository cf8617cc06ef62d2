package dev.coppice.embed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.query.Row;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Soak;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test runs its scenario in a JVM with a heap of 128 MB, which ends at the first {@link OutOfMemoryError}. */
class QueriesInASmallHeapTest {
    private static final Fqn TOP = Fqn.of("t");

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"large rows", "huge rows", "many rows"})
    void queriesAndIndexesFitWhateverTheSizeOfTheData(String scenario, @TempDir Path folder) throws Exception {
        Path log = folder.resolve("log");
        Process java = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx128m",
                        "-XX:+ExitOnOutOfMemoryError",
                        "-D" + Soak.PROPERTY + "=" + Boolean.getBoolean(Soak.PROPERTY),
                        "-cp",
                        System.getProperty("java.class.path"),
                        QueriesInASmallHeapTest.class.getName(),
                        scenario,
                        folder.resolve("store").toString())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            int status = java.waitFor();
            assertThat(status).as(Files.readString(log)).isZero();
        } finally {
            java.destroyForcibly();
        }
    }

    public static void main(String[] arguments) {
        try (Coppice coppice = Coppice.open(Path.of(arguments[1])).set("store.durability", "write")) {
            switch (arguments[0]) {
                case "large rows" -> readLargeRows(coppice, 1500, 100_000);
                case "huge rows" -> readLargeRows(coppice, 16, 10 << 20);
                default -> indexManyRows(coppice, Soak.size(100_000, 2_000_000));
            }
        }
    }

    private static void readLargeRows(Coppice coppice, int rows, int bytes) {
        Store store = coppice.store();
        Queries queries = coppice.queries();
        for (int i = 0; i < rows; i++) {
            store.put(TOP.child("n" + i), Map.of("v", -i, "blob", new byte[bytes]));
        }
        queries.create(new Definition.Index("by_v", TOP, "v", true));
        queries.create(new Definition.Index("by_blob", TOP, "blob", false));
        Query all = Query.from(TOP);
        for (Query query : List.of(all, all.where("v <= 0"), all.orderBy("v"), sortedInMemory(all))) {
            assertThat(countByReading(queries, query)).as("%s", query).isEqualTo(rows);
        }
        try (Transaction tx = store.begin()) {
            assertThat(countByReading(queries.in(tx), all.where("v <= 0"))).isEqualTo(rows);
            assertThatThrownBy(() -> countByReading(queries.in(tx), sortedInMemory(all)))
                    .hasMessageContaining("sorting needs more");
            assertThat(countByReading(queries.in(tx), sortedInMemory(all).limit(2)))
                    .isEqualTo(2);
        }
        assertThatThrownBy(() -> countByReading(queries, all.orderBy("blob")))
                .hasMessageContaining("sorting needs more");
        queries.create(new Definition.Function("everything", List.of(), "select('/t')"));
        assertThatThrownBy(() -> queries.call("everything")).isInstanceOf(QueryException.class);
    }

    private static void indexManyRows(Coppice coppice, int rows) {
        Store store = coppice.store();
        Queries queries = coppice.queries();
        for (int batch = 0; batch < rows; batch += 1000) {
            int first = batch;
            store.update(tx -> IntStream.range(first, first + 1000).forEach(i -> tx.put(TOP.child("n" + i), "v", i)));
        }
        queries.create(new Definition.Index("by_v", TOP, "v", true));
        try (Transaction tx = store.begin()) {
            // The names of this range exceed what a transaction may collect.
            assertThat(countByReading(queries.in(tx), Query.from(TOP).where("v >= 0")))
                    .isEqualTo(rows);
        }

        List<Results<Row>> open = new ArrayList<>();
        assertThatThrownBy(() -> {
                    for (int i = 0; i < 100; i++) {
                        open.add(queries.select(sortedInMemory(Query.from(TOP).where("v < 20000"))));
                        assertThat(open.get(i).get(0).name()).isEqualTo("n0");
                    }
                })
                .hasMessageContaining("other sorted results");
        assertThat(countByReading(queries, sortedInMemory(Query.from(TOP)).limit(10)))
                .isEqualTo(10);
        open.forEach(Results::close);
        assertThat(countByReading(queries, sortedInMemory(Query.from(TOP).where("v < 100000"))))
                .isEqualTo(100_000);

        queries.drop("by_v", false);
        await().atMost(Duration.ofMinutes(5))
                .until(() -> store.children(Store.HIDDEN.child("query").child("entries"))
                                .count()
                        == 0);
    }

    /** Orders by {@code v}, after a key that no row has, so that no index gives the order. */
    private static Query sortedInMemory(Query query) {
        return query.orderBy("absent").thenBy("v");
    }

    private static long countByReading(Queries queries, Query query) {
        try (Results<Row> rows = queries.select(query)) {
            return rows.stream().filter(row -> row.get("v") != null).count();
        }
    }
}
