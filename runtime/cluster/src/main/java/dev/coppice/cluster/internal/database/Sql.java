package dev.coppice.cluster.internal.database;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGStatement;
import org.postgresql.util.PSQLWarning;

/** Runs a statement with its parameters, in one round trip. */
public final class Sql {
    /** Steps on one connection. */
    public interface Work<T> {
        T run(Connection connection) throws SQLException;
    }

    /** Turns the current row of a result into a value. */
    public interface RowReader<T> {
        T read(ResultSet row) throws SQLException;
    }

    /** The driver's value for: prepare on the server at once, and have results sent in binary. */
    private static final int BINARY_FROM_THE_START = -1;

    private Sql() {}

    /** Returns true, so that it can be the whole of a {@link Work}. */
    public static boolean run(Connection connection, String sql, @Nullable Object... parameters) throws SQLException {
        try (PreparedStatement statement = prepare(connection, sql, parameters)) {
            statement.execute();
            checkStandbyWasAwaited(statement);
            return true;
        }
    }

    /** Reads the result in binary, since bytes that come as text take twice the memory. */
    public static <T> List<T> rows(
            Connection connection, String sql, RowReader<T> reader, @Nullable Object... parameters)
            throws SQLException {
        try (PreparedStatement statement = prepare(connection, sql, parameters)) {
            statement.unwrap(PGStatement.class).setPrepareThreshold(BINARY_FROM_THE_START);
            List<T> rows = new ArrayList<>();
            try (ResultSet row = statement.executeQuery()) {
                while (row.next()) {
                    rows.add(reader.read(row));
                }
            }
            checkStandbyWasAwaited(statement);
            return rows;
        }
    }

    /** Reads the first row, which must exist. */
    public static <T> T one(Connection connection, String sql, RowReader<T> reader, @Nullable Object... parameters)
            throws SQLException {
        List<T> rows = rows(connection, sql, reader, parameters);
        if (rows.isEmpty()) {
            throw new SQLException("a row is missing from the store's tables");
        }
        return rows.get(0);
    }

    /** Runs a statement whose result is one boolean. */
    public static boolean test(Connection connection, String sql, @Nullable Object... parameters) throws SQLException {
        return one(connection, sql, row -> row.getBoolean(1), parameters);
    }

    public static PreparedStatement prepare(Connection connection, String sql, @Nullable Object... parameters)
            throws SQLException {
        PreparedStatement statement = connection.prepareStatement(sql);
        for (int i = 0; i < parameters.length; i++) {
            statement.setObject(i + 1, parameters[i]);
        }
        return statement;
    }

    /**
     * A statement that is cancelled while it waits for a synchronous standby succeeds, with a mere warning. That has no code of its own
     * and its text is translated, so it is known by the server's function that raises it.
     */
    private static void checkStandbyWasAwaited(PreparedStatement statement) throws SQLException {
        for (SQLWarning warning = statement.getWarnings(); warning != null; warning = warning.getNextWarning()) {
            if (warning instanceof PSQLWarning ofServer
                    && "SyncRepWaitForLSN"
                            .equals(ofServer.getServerErrorMessage().getRoutine())) {
                throw new SQLException(warning.getMessage(), SqlStates.QUERY_CANCELED);
            }
        }
    }

    /** Ends the session at once, which frees its locks, and does not wait for a statement that is running. */
    public static void abort(Connection connection) {
        try {
            connection.abort(Runnable::run);
        } catch (SQLException alreadyBroken) {
            System.getLogger(Sql.class.getName()).log(System.Logger.Level.DEBUG, "cannot end a session", alreadyBroken);
        }
    }
}
