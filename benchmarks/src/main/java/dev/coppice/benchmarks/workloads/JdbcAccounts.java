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
    static final String CREATE =
            "CREATE TABLE account (id int PRIMARY KEY, balance bigint NOT NULL) WITH (fillfactor = 50);"
                    + " INSERT INTO account SELECT n, 0 FROM generate_series(0, " + (ClusterClient.ACCOUNTS - 1)
                    + ") n;"
                    + " ANALYZE account";

    private static final String NOT_NULL_VIOLATION = "23502";

    private record Session(
            Connection connection,
            PreparedStatement readOne,
            PreparedStatement readTwo,
            PreparedStatement writeIfUnchanged,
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
                            connection.prepareStatement("SELECT id, balance FROM account WHERE id IN (?, ?)"),
                            // A balance that has changed would become null, which fails the whole statement.
                            connection.prepareStatement(
                                    "UPDATE account SET balance = CASE WHEN id = ? AND balance = ? THEN ?"
                                            + " WHEN id = ? AND balance = ? THEN ? END WHERE id IN (?, ?)"),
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

    /**
     * The same program as on Coppice: it reads both balances, and writes what it has computed if they are still the same. That takes two
     * round trips, and is faster than a transaction around the two.
     */
    long readAndWrite(int from, int to) throws SQLException {
        PreparedStatement read = own.get().readTwo;
        PreparedStatement write = own.get().writeIfUnchanged;
        read.setInt(1, from);
        read.setInt(2, to);
        while (true) {
            int parameter = 0;
            try (ResultSet row = read.executeQuery()) {
                while (row.next()) {
                    int account = row.getInt(1);
                    long balance = row.getLong(2);
                    write.setInt(++parameter, account);
                    write.setLong(++parameter, balance);
                    write.setLong(++parameter, account == from ? balance - 1 : balance + 1);
                }
            }
            write.setInt(++parameter, from);
            write.setInt(++parameter, to);
            try {
                write.executeUpdate();
                return 1;
            } catch (SQLException failure) {
                if (!NOT_NULL_VIOLATION.equals(failure.getSQLState())) {
                    throw failure;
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
