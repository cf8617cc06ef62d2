package dev.coppice.embed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.Query;
import dev.coppice.query.Statement;
import dev.coppice.records.Records;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Background;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Plain programs that share a store on a real PostgreSQL. Each test has a schema of its own. */
class PostgresTest {
    private static final Fqn PLANTS = Fqn.of("plants");

    private static EmbeddedPostgres postgres;

    record Place(String bed) {}

    record Plant(int age, Place place) {}

    @BeforeAll
    static void startServer() throws IOException {
        postgres = EmbeddedPostgres.builder()
                .setServerConfig("listen_addresses", "127.0.0.1")
                .start();
    }

    @AfterAll
    static void stopServer() throws IOException {
        postgres.close();
    }

    @Test
    void twoRuntimesEnsureOneIndexAndLoseNoUpdateOfARecord() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        CoppiceBuilder builder = Coppice.builder().set("cluster.schema", "records");
        try (Coppice byUrl = builder.set("lock.strategy", "postgres").openPostgres(url("postgres"));
                Coppice bySource = builder.openPostgres(postgres.getPostgresDatabase())) {
            byUrl.store().records(PLANTS, Plant.class).put("ash", new Plant(0, new Place("north")));

            Background.inParallel(2, index -> {
                Coppice runtime = List.of(byUrl, bySource).get(index);
                runtime.queries().ensure(new Definition.Index("by_bed", PLANTS, "place.bed", true));
                Records<Plant> plants = runtime.store().records(PLANTS, Plant.class);
                for (int year = 0; year < 10; year++) {
                    plants.update("ash", old -> new Plant(old.age + 1, old.place));
                }
            });

            bySource.store().refresh();
            Query north = Query.from(PLANTS).where("attr('place.bed') == 'north'");
            assertThat(bySource.queries().explain(north)).contains("by_bed");
            try (Results<Plant> found = bySource.queries().select(north, Plant.class)) {
                assertThat(found).containsExactly(new Plant(20, new Place("north")));
            }
        }
        BuilderTest.awaitNoThreadsBut(before);
    }

    @Test
    void aStatementInOneRuntimeHoldsItsViewAgainstAnother() {
        CoppiceBuilder builder =
                Coppice.builder().name("garden").set("cluster.schema", "locks").set("metadata.timeout", "300ms");
        try (Coppice reader = builder.openPostgres(url("postgres"));
                Coppice editor = builder.openPostgres(url("postgres"))) {
            reader.queries().ensure(new Definition.View("old", "/plants", "age > 100"));
            editor.store().refresh();

            try (Statement held = reader.queries().prepare("held", Query.from("old"))) {
                assertThatThrownBy(() -> editor.queries().drop("old", false)).isInstanceOf(ObjectInUseException.class);
            }
        }
    }

    @Test
    void aDatabaseThatIsMissingIsNamedAndLeavesNoThread() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();

        assertThatThrownBy(() -> Coppice.builder().set("cluster.timeout", "1s").openPostgres(url("absent")))
                .isInstanceOf(StorageException.class)
                .hasMessageContaining("absent");

        BuilderTest.awaitNoThreadsBut(before);
    }

    private static String url(String database) {
        return "jdbc:postgresql://127.0.0.1:" + postgres.getPort() + "/" + database + "?user=postgres";
    }
}
