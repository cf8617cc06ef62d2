package dev.coppice.cluster.internal;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A real PostgreSQL on loopback, which is empty at the start of each test. */
final class Server implements BeforeAllCallback, AfterEachCallback, AfterAllCallback {
    private final Deque<AutoCloseable> opened = new ConcurrentLinkedDeque<>();
    private final Map<String, String> configuration = new HashMap<>(
            Map.of("listen_addresses", "127.0.0.1", "deadlock_timeout", "50ms", "synchronous_commit", "on"));
    private EmbeddedPostgres postgres;
    private int users;
    Path data;
    int port;

    @Override
    public void beforeAll(ExtensionContext context) throws IOException {
        if (users++ == 0) {
            data = Files.createTempDirectory("coppice-postgres");
            start();
        }
    }

    @Override
    public void afterEach(ExtensionContext context) throws Exception {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
        execute("DROP SCHEMA IF EXISTS coppice CASCADE");
    }

    @Override
    public void afterAll(ExtensionContext context) throws IOException {
        if (--users == 0) {
            stop();
            try (Stream<Path> files = Files.walk(data)) {
                files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
            }
        }
    }

    void start() throws IOException {
        EmbeddedPostgres.Builder builder = EmbeddedPostgres.builder()
                .setDataDirectory(data)
                .setCleanDataDirectory(false)
                .setPort(port);
        configuration.forEach(builder::setServerConfig);
        postgres = builder.start();
        port = postgres.getPort();
    }

    void stop() throws IOException {
        postgres.close();
    }

    String url() {
        return urlOf(port);
    }

    static String urlOf(int port) {
        return "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=postgres&sslmode=disable";
    }

    DataSource dataSource() {
        return postgres.getPostgresDatabase();
    }

    <T extends AutoCloseable> T closeLater(T resource) {
        opened.push(resource);
        return resource;
    }

    Database database(String... settings) {
        return closeLater(new Database(Member.settings(url(), settings), null));
    }

    Member member(String... settings) {
        return closeLater(new Member(url(), settings));
    }

    void execute(String sql) throws SQLException {
        try (Connection connection = dataSource().getConnection()) {
            Sql.run(connection, sql);
        }
    }

    long number(String sql) {
        try (Connection connection = dataSource().getConnection()) {
            return Sql.one(connection, sql, row -> row.getLong(1));
        } catch (SQLException failure) {
            throw new AssertionError(failure);
        }
    }

    /** Asks about the owners whose names, as in "ann of runtime 1f (process 7)", match a pattern of {@code LIKE}. */
    boolean waitsForALock(String owner) {
        String waiters = "SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid)"
                + " WHERE locktype = 'advisory' AND NOT granted AND application_name LIKE '" + owner + "'";
        return number(waiters) > 0;
    }
}
