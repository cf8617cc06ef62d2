package dev.coppice.benchmarks.workloads;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Accounts in a table, in as few round trips as JDBC allows: a connection for each thread, and prepared statements. */
final class JdbcAccounts implements AutoCloseable {
    /** Half-empty pages let an update stay in its page, and leave the index alone. */
    static final String CREATE = "CREATE TABLE account (id int PRIMARY KEY, balance bigint) WITH (fillfactor = 50);"
            + " INSERT INTO account SELECT n, 0 FROM generate_series(0, " + (ClusterClient.ACCOUNTS - 1) + ") n;"
            + " ANALYZE account";

    private static final String SERIALIZATION_FAILURE = "40001";

    private record Session(
            Connection connection,
            PreparedStatement readOne,
            PreparedStatement beginAndRead,
            PreparedStatement writeAndCommit,
            PreparedStatement update) {}

    private final List<Session> sessions = new ArrayList<>();
    private final Queue<Session> unassigned = new ConcurrentLinkedQueue<>();

    @SuppressWarnings("ThreadLocalUsage") // Each turn has new sessions.
    private final ThreadLocal<Session> own = ThreadLocal.withInitial(unassigned::remove);

    JdbcAccounts(String url, int threads) throws SQLException {
        for (int i = 0; i < threads; i++) {
            Connection connection = DriverManager.getConnection(url + "&prepareThreshold=1");
            sessions.add(
                    new Session(
                            connection,
                            connection.prepareStatement("SELECT balance FROM account WHERE id = ?"),
                            // Enough to be serializable, since a transfer writes all that it reads, and cheaper.
                            connection.prepareStatement("BEGIN ISOLATION LEVEL REPEATABLE READ;"
                                    + " SELECT id, balance FROM account WHERE id IN (?, ?)"),
                            connection.prepareStatement(
                                    "UPDATE account SET balance = CASE id WHEN ? THEN ? ELSE ? END WHERE id IN (?, ?); COMMIT"),
                            connection.prepareStatement(
                                    "UPDATE account SET balance = balance + CASE id WHEN ? THEN -1 ELSE 1 END WHERE id IN (?, ?)")));
        }
        unassigned.addAll(sessions);
    }

    long read(int account) throws SQLException {
        PreparedStatement select = own.get().readOne;
        select.setInt(1, account);
        try (ResultSet row = select.executeQuery()) {
            row.next();
            return row.getLong(1);
        }
    }

    /** The same program as on Coppice: it reads both balances, and writes what it has computed. Two round trips. */
    long readAndWrite(int from, int to) throws SQLException {
        Session session = own.get();
        while (true) {
            session.beginAndRead.setInt(1, from);
            session.beginAndRead.setInt(2, to);
            session.beginAndRead.execute();
            session.beginAndRead.getMoreResults();
            PreparedStatement write = session.writeAndCommit;
            try (ResultSet row = session.beginAndRead.getResultSet()) {
                while (row.next()) {
                    boolean pays = row.getInt(1) == from;
                    write.setLong(pays ? 2 : 3, row.getLong(2) + (pays ? -1 : 1));
                }
            }
            write.setInt(1, from);
            write.setInt(4, from);
            write.setInt(5, to);
            try {
                write.execute();
                return 1;
            } catch (SQLException failure) {
                if (!SERIALIZATION_FAILURE.equals(failure.getSQLState())) {
                    throw failure;
                }
                try (Statement rollback = session.connection.createStatement()) {
                    rollback.execute("ROLLBACK");
                }
            }
        }
    }

    /** Leaves the arithmetic to the server, so the program never sees a balance. One round trip. */
    long updateInPlace(int from, int to) throws SQLException {
        PreparedStatement update = own.get().update;
        update.setInt(1, from);
        update.setInt(2, from);
        update.setInt(3, to);
        return update.executeUpdate();
    }

    long total() throws SQLException {
        try (Statement statement = sessions.get(0).connection.createStatement();
                ResultSet row = statement.executeQuery("SELECT sum(balance) FROM account")) {
            row.next();
            return row.getLong(1);
        }
    }

    @Override
    public void close() throws SQLException {
        for (Session session : sessions) {
            session.connection.close();
        }
    }
}
