package dev.coppice.prefetch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class JdbcSourceTest {
    private static EmbeddedPostgres postgres;

    private final SwappablePrefetchService service = new SwappablePrefetchService(new PooledPrefetch());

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

    @BeforeEach
    void fill() throws SQLException {
        execute(
                "DROP TABLE IF EXISTS tree; CREATE TABLE tree AS SELECT n / 10 AS wood, n AS id, 'it''s' AS note FROM generate_series(0, 999) n");
    }

    @AfterEach
    void closeService() {
        service.close();
    }

    @Test
    void pagesByOffset() {
        try (Results<Integer> ids = service.numberedResults(
                ids("SELECT * FROM tree WHERE note = ? ORDER BY id").byOffset(100), 100)) {
            assertThat(ids.get(750)).isEqualTo(750);
            assertThat(ids.size()).isEqualTo(1000);
            assertThat(List.copyOf(ids))
                    .isEqualTo(IntStream.range(0, 1000).boxed().toList());
        }
    }

    @Test
    void pagesByKeyWithoutSkippingWhenRowsGo() throws SQLException {
        try (Results<Integer> ids =
                service.results(ids("SELECT * FROM tree WHERE note = ?").byKey(64, "wood", "id"), List.of())) {
            assertThat(ids.get(0)).isZero();
            execute("DELETE FROM tree WHERE id < 30");
            assertThat(List.copyOf(ids))
                    .isEqualTo(IntStream.range(0, 1000).boxed().toList());
        }
    }

    @Test
    void aSecondPassSkipsNothingWhenRowsCome() throws SQLException {
        try (Results<Integer> ids =
                service.results(ids("SELECT * FROM tree WHERE note = ?").byKey(50, "id"), List.of())) {
            assertThat(ids.size()).isEqualTo(1000);
            execute("INSERT INTO tree VALUES (0, -1, 'it''s')");
            assertThat(ids.stream().toList())
                    .isEqualTo(IntStream.range(-1, 1000).boxed().toList());
        }
    }

    @Test
    void theDatabasesErrorIsTheCause() {
        try (Results<Integer> ids =
                service.results(ids("SELECT * FROM lost WHERE note = ?").byKey(10, "id"), List.of())) {
            assertThatThrownBy(ids::isEmpty)
                    .hasCauseInstanceOf(SQLException.class)
                    .hasMessageContaining("lost");
        }
    }

    @Test
    void aKeyColumnIsAPlainName() {
        assertThatThrownBy(() -> ids("SELECT 1").byKey(10, "id; DROP TABLE tree"))
                .isInstanceOf(IllegalArgumentException.class);
    }

    private static JdbcSource<Integer> ids(String query) {
        return new JdbcSource<>(postgres.getPostgresDatabase(), query, List.of("it's"), row -> row.getInt("id"));
    }

    private static void execute(String sql) throws SQLException {
        try (Connection connection = postgres.getPostgresDatabase().getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }
}
