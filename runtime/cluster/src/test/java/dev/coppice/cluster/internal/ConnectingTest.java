package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Background;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectingTest {
    private static final Fqn A = Fqn.of("a");

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    @Test
    void aBareSslParameterNeverConnectsInPlainText() {
        String url = SERVER.url().replace("sslmode=disable", "ssl");
        assertThatThrownBy(() -> SERVER.member("url=" + url))
                .isInstanceOf(StorageException.class)
                .hasMessageContaining("SSL");
    }

    @Test
    void workThatEndsWhileItsPoolIsClosingKeepsItsResult() throws SQLException {
        CountDownLatch aborting = new CountDownLatch(1);
        CountDownLatch givenBack = new CountDownLatch(1);
        AtomicBoolean closing = new AtomicBoolean();
        DataSource slowToAbort = proxy(DataSource.class, (source, connect, none) -> {
            Connection real = SERVER.dataSource().getConnection();
            return proxy(Connection.class, (connection, method, arguments) -> {
                if (method.getName().equals("abort") && closing.get()) {
                    aborting.countDown();
                    givenBack.await();
                }
                try {
                    return method.invoke(real, arguments);
                } catch (InvocationTargetException thrown) {
                    throw thrown.getCause();
                }
            });
        });
        Database database = new Database(ClusterSettings.parse(Map.of()), slowToAbort, 2);

        try {
            int answer = database.once(connection -> {
                database.allowExtraTime(connection, Duration.ofSeconds(1));
                int sum = Sql.one(connection, "SELECT 1 + 1", row -> row.getInt(1));
                closing.set(true);
                Background.run(database::close);
                Background.until(() -> aborting.getCount() == 0);
                return sum;
            });
            assertThat(answer).isEqualTo(2);
        } finally {
            givenBack.countDown();
        }
    }

    @Test
    void theUserOfTheSettingsWinsOverThatOfTheUrl() {
        assertThatThrownBy(() -> SERVER.member("user=no&body")).hasMessageContaining("\"no&body\" does not exist");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:postgresql://ann:hunter2@127.0.0.1/db",
                "jdbc:postgresql://127.0.0.1:x/db?password=hunter2",
                "jdbc:postgresql://127.0.0.1?password=hunter2",
                "jdbc:postgresql://127.0.0.1/db?password=hunter2%",
                "jdbc:postgresql://127.0.0.1/db?password=hunter2&sll",
                "postgres://127.0.0.1/db?password=hunter2"
            })
    void aMalformedUrlIsRefusedWithoutShowingItsPassword(String url) {
        List<String> logged = logOf("org.postgresql.Driver");
        assertThatThrownBy(() -> SERVER.cluster("url=" + url))
                .isInstanceOf(IllegalArgumentException.class)
                .satisfies(ConnectingTest::keepsTheSecret);
        assertThat(logged).noneMatch(line -> line.contains("hunter2"));
    }

    @Test
    void aSilentServerGivesAClearErrorWithNoPassword() throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            String url = Server.urlOf(silent.getLocalPort()) + "&password=hunter2";
            assertThatThrownBy(() -> SERVER.member("url=" + url, "timeout=1s"))
                    .hasMessageContaining("127.0.0.1:" + silent.getLocalPort())
                    .satisfies(ConnectingTest::keepsTheSecret);
        }
    }

    @Test
    void dataThatWasStoredWithCurrentSchemaIsFoundAndTheWarningNamesClusterSchema() {
        SERVER.member().store.put(A, "v", 1);
        List<String> logged = logOf(Cluster.class.getName());
        String url = "url=" + SERVER.url() + "&currentSchema=other";

        assertThat(SERVER.member(url, "schema=other").store.get(A).exists()).isFalse();
        assertThat(logged).isEmpty();

        assertThat(SERVER.member(url).store.get(A).getLong("v")).isEqualTo(1);
        assertThat(logged)
                .singleElement()
                .asString()
                .contains("currentSchema", "the schema coppice", "set cluster.schema");
    }

    @Test
    void aSchemaThatIsNoPlainNameIsRefused() {
        assertThatThrownBy(() -> SERVER.cluster("schema=a\".b")).hasMessageStartingWith("cluster.schema cannot be");
    }

    @ParameterizedTest(name = "{0} server sessions, lent in turn")
    @ValueSource(ints = {1, 2, 3})
    void aPoolerInTransactionModeIsRefusedForStoresAndForLocks(int sessions) throws SQLException {
        DataSource pooler = poolerInTransactionMode(sessions);
        assertThatThrownBy(() -> new Member(pooler)).hasMessageContaining("pooler in transaction mode");

        if (sessions == 1) {
            Cluster cluster =
                    SERVER.closeLater(new Cluster(Member.settings("", "timeout=1s"), pooler, locks -> () -> {}));
            assertThatThrownBy(() -> PostgresLocksTest.owner(cluster, "ann").lock("key", Duration.ofSeconds(1)))
                    .hasMessageContaining("pooler in transaction mode");
        }
    }

    @Test
    void aSuppliedPoolGetsNoSessionBackWithTheStoresSettings() throws SQLException {
        HikariDataSource pool = SERVER.closeLater(new HikariDataSource());
        pool.setDataSource(SERVER.dataSource());
        pool.setMinimumIdle(0);
        try (Member member = new Member(pool)) {
            member.withSharedLocks().store.put(A, "v", 1);
        }

        for (int i = 0; i < pool.getMaximumPoolSize(); i++) {
            Connection connection = SERVER.closeLater(pool.getConnection());
            assertThat(Sql.test(connection, "SELECT current_setting('enable_seqscan') = 'on'"))
                    .isTrue();
        }
    }

    /** Runs each statement of any of its connections in the next of a few real sessions. */
    private static DataSource poolerInTransactionMode(int count) throws SQLException {
        List<Connection> sessions = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            sessions.add(SERVER.closeLater(SERVER.dataSource().getConnection()));
        }
        AtomicInteger statements = new AtomicInteger();
        InvocationHandler connection = (proxy, method, arguments) -> method.getReturnType() == void.class
                ? null
                : method.invoke(sessions.get(statements.getAndIncrement() % count), arguments);
        return proxy(DataSource.class, (proxy, method, arguments) -> proxy(Connection.class, connection));
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(ConnectingTest.class.getClassLoader(), new Class<?>[] {type}, handler));
    }

    private static List<String> logOf(String name) {
        List<String> lines = new CopyOnWriteArrayList<>();
        Logger logger = Logger.getLogger(name);
        logger.setFilter(record -> !lines.add(new SimpleFormatter().formatMessage(record)));
        SERVER.closeLater(() -> logger.setFilter(null));
        return lines;
    }

    private static void keepsTheSecret(Throwable failure) {
        StringWriter trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        assertThat(trace.toString()).doesNotContain("hunter2");
    }
}
