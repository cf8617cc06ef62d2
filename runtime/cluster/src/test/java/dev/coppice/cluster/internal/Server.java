package dev.coppice.cluster.internal;

import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.storage.Storage;
import dev.coppice.testing.Background;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Comparator;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A real PostgreSQL on loopback, which holds no store at the start of each test. */
final class Server implements BeforeAllCallback, AfterEachCallback, AutoCloseable {
    /** Starts with the first test class that registers it, and stops after the last. */
    static final Server SHARED = new Server();

    private final Deque<AutoCloseable> opened = new ConcurrentLinkedDeque<>();
    private EmbeddedPostgres postgres;
    Path data;
    int port;

    @Override
    public void beforeAll(ExtensionContext context) throws IOException {
        if (postgres == null) {
            start();
            context.getRoot().getStore(ExtensionContext.Namespace.GLOBAL).put(this, this);
        }
    }

    @Override
    public void afterEach(ExtensionContext context) throws Exception {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
        execute("DROP SCHEMA IF EXISTS coppice, other CASCADE");
    }

    Server start() throws IOException {
        data = data == null ? Files.createTempDirectory("coppice-postgres") : data;
        postgres = EmbeddedPostgres.builder()
                .setDataDirectory(data)
                .setCleanDataDirectory(false)
                .setPort(port)
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("deadlock_timeout", "50ms")
                .setServerConfig("synchronous_commit", "on")
                .setServerConfig("max_connections", "100")
                .start();
        port = postgres.getPort();
        return this;
    }

    void stop() throws IOException {
        postgres.close();
    }

    /** Ends the server without letting it write what it holds in memory. */
    void crash() throws IOException, InterruptedException {
        Path running = data.resolve("postmaster.pid");
        new ProcessBuilder(
                        "sh",
                        "-c",
                        "kill -QUIT "
                                + Long.parseLong(Files.readAllLines(running).get(0)))
                .start()
                .waitFor();
        Background.until(() -> Files.notExists(running));
    }

    /** Changes a setting of the whole server, for the length of the test. */
    void set(String name, String value) throws SQLException {
        closeLater(() -> reset(name));
        execute("ALTER SYSTEM SET " + name + " = '" + value + "'");
        reloadUntil("current_setting('" + name + "') = '" + value + "'");
    }

    void reset(String name) throws SQLException {
        execute("ALTER SYSTEM RESET " + name);
        reloadUntil("(SELECT source FROM pg_settings WHERE name = '" + name + "') = 'default'");
    }

    private void reloadUntil(String condition) throws SQLException {
        execute("SELECT pg_reload_conf()");
        Background.until(() -> number("SELECT count(*) WHERE " + condition) == 1);
        // Commits wait for a standby only once the checkpointer has taken the setting up, which it does before a
        // checkpoint.
        execute("CHECKPOINT");
    }

    @Override
    public void close() throws IOException {
        stop();
        postgres = null;
        try (Stream<Path> files = Files.walk(data)) {
            files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
        }
        data = null;
    }

    String url() {
        return urlOf(port);
    }

    static String urlOf(int port) {
        return "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=postgres&sslmode=disable";
    }

    /** Creates a role that is no superuser, for the length of the test, and returns its URL. */
    String createRole(String name) throws SQLException {
        execute("CREATE ROLE " + name + " LOGIN");
        closeLater(() -> execute("DROP OWNED BY " + name + " CASCADE; DROP ROLE " + name));
        return url().replace("user=postgres", "user=" + name);
    }

    DataSource dataSource() {
        return postgres.getPostgresDatabase();
    }

    <T extends AutoCloseable> T closeLater(T resource) {
        opened.push(resource);
        return resource;
    }

    Cluster cluster(String... settings) {
        return closeLater(new Cluster(Member.settings(url(), settings), null, locks -> () -> {}));
    }

    Storage storage(String... settings) {
        return closeLater(cluster(settings).provider().open(Path.of("")));
    }

    /** Takes {@code url=...} too. */
    Member member(String... settings) {
        return closeLater(new Member(url(), settings));
    }

    void execute(String sql) throws SQLException {
        try (Connection connection = dataSource().getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    long number(String sql) {
        try (Connection connection = dataSource().getConnection()) {
            return Sql.one(connection, sql, row -> row.getLong(1));
        } catch (SQLException failure) {
            throw new AssertionError(failure);
        }
    }

    /** Puts the whole log into the node table, without waiting for a runtime to do it. */
    void checkpoint() throws SQLException {
        while (number("SELECT (SELECT max(last_commit) FROM coppice.log) - max(last_commit) FROM coppice.checkpoint")
                > 0) {
            execute(
                    "CALL coppice.take_checkpoint('coppice.log'::regclass::oid::integer, 1000000000, 8000000, 0, 0, NULL)");
        }
    }

    /** Waits until the runtimes have pruned everything from before a commit. */
    void awaitPruningUpTo(long commit) {
        Background.until(() -> number("SELECT min(last_commit) FROM coppice.checkpoint") >= commit);
    }

    /** Asks about the owners whose names, as in "ann of runtime 1f (process 7)", match a pattern of {@code LIKE}. */
    boolean waitsForALock(String owner) {
        String waiters = "SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid)"
                + " WHERE locktype = 'advisory' AND NOT granted AND application_name LIKE '" + owner + "'";
        return number(waiters) > 0;
    }
}
