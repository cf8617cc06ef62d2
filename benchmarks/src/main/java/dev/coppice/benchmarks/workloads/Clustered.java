package dev.coppice.benchmarks.workloads;

import dev.coppice.cluster.internal.ClusterSettings;
import dev.coppice.cluster.internal.Database;
import dev.coppice.cluster.internal.PostgresStorage;
import dev.coppice.embed.Coppice;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.StoreSettings;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.ThreadParams;

/**
 * Transfers and reads among 10,000 accounts in PostgreSQL, both serializable and synced. A variant is a number of
 * runtimes, which share this JVM and divide the threads, or {@code jdbc}.
 */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and calls the set-up.
public class Clustered {
    private static final int ACCOUNTS = 10_000;
    private static final Fqn TOP = Fqn.of("accounts");

    @Param("1")
    public String variant;

    private final List<Store> stores = new ArrayList<>();
    private final Deque<AutoCloseable> opened = new ConcurrentLinkedDeque<>();
    private EmbeddedPostgres server;

    /** A thread's store, or its connection. */
    @State(Scope.Thread)
    public static class Client {
        @Nullable
        Store store;

        Connection connection;
        PreparedStatement select;
        PreparedStatement update;

        @Setup
        public void connect(Clustered shared, ThreadParams thread) throws SQLException {
            store = shared.stores.isEmpty() ? null : shared.stores.get(thread.getThreadIndex() % shared.stores.size());
            connection = shared.server.getPostgresDatabase().getConnection();
            shared.opened.push(connection);
            connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
            select = connection.prepareStatement("SELECT balance FROM account WHERE id = ?");
            update = connection.prepareStatement("UPDATE account SET balance = ? WHERE id = ?");
        }

        long balance(int account) throws SQLException {
            select.setInt(1, account);
            try (ResultSet row = select.executeQuery()) {
                row.next();
                return row.getLong(1);
            }
        }

        void credit(int account, long amount) throws SQLException {
            update.setLong(1, balance(account) + amount);
            update.setInt(2, account);
            update.executeUpdate();
        }
    }

    @Setup
    public void start() throws IOException, SQLException {
        server = EmbeddedPostgres.builder()
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("fsync", "on")
                .setServerConfig("synchronous_commit", "on")
                .start();
        opened.push(server);
        query(
                "CREATE TABLE account (id int PRIMARY KEY, balance bigint); INSERT INTO account SELECT n, 0 FROM generate_series(0, "
                        + (ACCOUNTS - 1) + ") n; ANALYZE account");
        for (int left = variant.equals("jdbc") ? 0 : Integer.parseInt(variant); left > 0; left--) {
            Coppice services = Coppice.inMemory();
            Database database = new Database(
                    ClusterSettings.parse(Map.of(
                            "url", "jdbc:postgresql://127.0.0.1:" + server.getPort() + "/postgres?user=postgres")),
                    null);
            MvccStore store = new MvccStore(
                    new PostgresStorage(database, () -> {}),
                    new Mechanisms(services.locks(), services.cycles(), services.prefetch()),
                    StoreSettings.parse(Map.of()));
            List.of(services, database, store).forEach(opened::push);
            stores.add(store);
        }
        stores.stream()
                .limit(1)
                .forEach(store -> store.update(
                        tx -> IntStream.range(0, ACCOUNTS).forEach(account -> tx.put(pathOf(account), "balance", 0))));
        stores.forEach(Store::refresh);
    }

    @TearDown
    public void audit() throws Exception {
        long total = stores.isEmpty()
                ? query("SELECT sum(balance) FROM account")
                : stores.get(0)
                        .read(tx -> tx.children(TOP).stream()
                                .mapToLong(node -> node.getLong("balance"))
                                .sum());
        for (AutoCloseable resource : opened) {
            resource.close();
        }
        if (total != 0) {
            throw new AssertionError("the balances add up to " + total);
        }
    }

    /** Asks the database for news first, so that the answer is as fresh as JDBC's. */
    @Benchmark
    public long freshRead(Client client) throws SQLException {
        if (client.store != null) {
            client.store.refresh();
        }
        return cachedRead(client);
    }

    /** A runtime answers from its cache, which may lag behind the other runtimes' commits. */
    @Benchmark
    public long cachedRead(Client client) throws SQLException {
        int account = ThreadLocalRandom.current().nextInt(ACCOUNTS);
        return client.store == null
                ? client.balance(account)
                : client.store.get(pathOf(account)).getLong("balance");
    }

    @Benchmark
    public void transfer(Client client) throws SQLException {
        int lower = ThreadLocalRandom.current().nextInt(ACCOUNTS / 2);
        int higher = ACCOUNTS / 2 + ThreadLocalRandom.current().nextInt(ACCOUNTS / 2);
        if (client.store == null) {
            transferByJdbc(client, lower, higher);
        } else {
            Fqn from = pathOf(lower);
            Fqn to = pathOf(higher);
            client.store.update(tx -> {
                tx.put(from, "balance", tx.get(from).getLong("balance") - 1);
                tx.put(to, "balance", tx.get(to).getLong("balance") + 1);
            });
        }
    }

    private static Fqn pathOf(int account) {
        return TOP.child("a" + account);
    }

    private static void transferByJdbc(Client client, int lower, int higher) throws SQLException {
        client.connection.setAutoCommit(false);
        while (true) {
            try {
                client.credit(lower, -1);
                client.credit(higher, 1);
                client.connection.commit();
                return;
            } catch (SQLException failure) {
                if (!"40001".equals(failure.getSQLState())) {
                    throw failure;
                }
                client.connection.rollback();
            }
        }
    }

    private long query(String sql) throws SQLException {
        try (Connection connection = server.getPostgresDatabase().getConnection();
                java.sql.Statement statement = connection.createStatement()) {
            return statement.execute(sql) && statement.getResultSet().next()
                    ? statement.getResultSet().getLong(1)
                    : 0;
        }
    }
}
