package dev.coppice.disk.internal;

import dev.coppice.store.StorageException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.Map;
import org.sqlite.SQLiteConfig;

/** One connection with its prepared statements, for one thread at a time. */
final class SqliteConnection implements AutoCloseable {
    private static final int BUSY_TIMEOUT_MILLIS = 10_000;

    private final Connection connection;
    private final Map<String, PreparedStatement> statements = new HashMap<>();
    private boolean reading;

    SqliteConnection(Path file) throws SQLException {
        SQLiteConfig config = new SQLiteConfig();
        config.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
        config.setGetGeneratedKeys(false);
        // Not through DriverManager, which does not see bundles. As a URI, so that any folder name is safe.
        connection = config.createConnection("jdbc:sqlite:" + file.toUri().toASCIIString());
    }

    PreparedStatement prepare(String sql) throws SQLException {
        PreparedStatement statement = statements.get(sql);
        if (statement == null) {
            statement = connection.prepareStatement(sql);
            statements.put(sql, statement);
        }
        return statement;
    }

    void execute(String... sqls) throws SQLException {
        for (String sql : sqls) {
            try (Statement statement = connection.createStatement()) {
                statement.execute(sql);
            }
        }
    }

    /** Has the next queries share one snapshot. */
    void keepReading() throws SQLException {
        if (!reading) {
            execute("BEGIN");
            reading = true;
        }
    }

    /** Gives that snapshot up, and says whether the connection is still open. */
    boolean stopReading() {
        try {
            if (reading) {
                reading = false;
                execute("ROLLBACK");
            }
            return true;
        } catch (SQLException broken) {
            close();
            return false;
        }
    }

    long queryLong(String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery(sql)) {
            if (!row.next()) {
                throw new SQLException("no row for: " + sql);
            }
            return row.getLong(1);
        }
    }

    /** Closes the statements too, and rolls back an open transaction. */
    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException failure) {
            throw new StorageException("cannot close the database: " + failure.getMessage(), failure);
        }
    }
}
