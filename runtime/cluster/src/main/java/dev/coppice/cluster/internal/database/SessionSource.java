package dev.coppice.cluster.internal.database;

import java.io.PrintWriter;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.logging.Logger;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Opens sessions with the settings that the statements rely on, whatever an administrator has set for the role. */
final class SessionSource implements DataSource {
    /**
     * The planner is held to the indexes because the tables change faster than their statistics. A setting that this
     * version of the server lacks is passed over.
     */
    private static final String SET_UP = """
            SELECT set_config(name, value, false) FROM (VALUES
                ('default_transaction_isolation', 'read committed'),
                ('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on')),
                ('statement_timeout', '0'), ('transaction_timeout', '0'), ('idle_session_timeout', '0'),
                ('client_min_messages', 'warning'), ('lock_timeout', ?), ('tcp_user_timeout', ?),
                ('plan_cache_mode', 'force_generic_plan'), ('jit', 'off'), ('max_parallel_workers_per_gather', '0'),
                ('enable_seqscan', 'off'), ('enable_bitmapscan', 'off'), ('enable_sort', 'off')) wanted (name, value)
            WHERE current_setting(name, true) IS NOT NULL""";

    private final ClusterSettings settings;
    private final Interrupts.Step<Connection> connector;

    /** Ordered by the volatile write: a thread that sees true knows that the check has passed once. */
    private volatile boolean checkedForPooler;

    /** Uses the supplied data source only if the settings have no URL. */
    SessionSource(ClusterSettings settings, @Nullable DataSource supplied) {
        this.settings = settings;
        this.connector = supplied != null && settings.url().isEmpty()
                ? () -> endedWhenClosed(supplied.getConnection())
                : new DriverUrl(settings)::connect;
    }

    @Override
    public Connection getConnection() throws SQLException {
        if (!checkedForPooler) {
            // Before any setting is made, since behind such a pooler it would stay in a session that others use.
            try (Connection one = connect();
                    Connection other = connect()) {
                PoolerCheck.refuseSharedSessions(one, other);
            }
            checkedForPooler = true;
        }
        Connection connection = connect();
        try {
            // The server gives up on a lock before the runtime gives up on the server, so no session is left waiting.
            Sql.run(
                    connection,
                    SET_UP,
                    Long.toString(settings.timeout().toMillis() / 2),
                    Long.toString(settings.lease().toMillis()));
            return connection;
        } catch (SQLException failure) {
            connection.close();
            throw failure;
        }
    }

    private Connection connect() throws SQLException {
        Connection connection = connector.run();
        try {
            connection.setAutoCommit(true);
            connection.setNetworkTimeout(Runnable::run, (int) settings.timeout().toMillis());
            return connection;
        } catch (SQLException failure) {
            connection.close();
            throw failure;
        }
    }

    /** A supplied pool would otherwise lend the session to the application, with its settings and its locks. */
    private static Connection endedWhenClosed(Connection connection) {
        return (Connection) Proxy.newProxyInstance(
                SessionSource.class.getClassLoader(), new Class<?>[] {Connection.class}, (proxy, method, arguments) -> {
                    if (method.getName().equals("close")) {
                        Sql.abort(connection);
                        closeAborted(connection);
                        return null;
                    }
                    try {
                        return method.invoke(connection, arguments);
                    } catch (InvocationTargetException thrown) {
                        throw thrown.getTargetException();
                    }
                });
    }

    private static void closeAborted(Connection connection) {
        try {
            // Using it shows a pool that it is broken, so that the pool does not lend it again unchecked.
            try (connection) {
                Sql.run(connection, "SELECT");
            }
        } catch (SQLException expected) {
            System.getLogger(SessionSource.class.getName()).log(System.Logger.Level.TRACE, "ended a session", expected);
        }
    }

    // The pool needs nothing of the rest.

    @Override
    public Connection getConnection(String user, String password) throws SQLException {
        throw new SQLFeatureNotSupportedException();
    }

    @Override
    public @Nullable PrintWriter getLogWriter() {
        return null;
    }

    @Override
    public void setLogWriter(PrintWriter out) {}

    @Override
    public int getLoginTimeout() {
        return (int) settings.timeout().toSeconds();
    }

    @Override
    public void setLoginTimeout(int seconds) {}

    @Override
    public Logger getParentLogger() throws SQLFeatureNotSupportedException {
        throw new SQLFeatureNotSupportedException();
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        throw new SQLFeatureNotSupportedException();
    }

    @Override
    public boolean isWrapperFor(Class<?> type) {
        return false;
    }
}
