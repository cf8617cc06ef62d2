package dev.coppice.cluster.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.coppice.store.StorageException;
import dev.coppice.support.Deadline;
import dev.coppice.support.Threads;
import java.net.URLDecoder;
import java.security.SecureRandom;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/** The connections to one database. Lock owners have a pool of their own, so that they cannot keep a commit from its connection. */
public final class Database implements AutoCloseable {
    interface Work<T> {
        T run(Connection connection) throws SQLException;
    }

    private static final long RETRY_NANOS = 50_000_000;

    final ClusterSettings settings;

    /** Tells this runtime from the others. */
    final long runtime = new SecureRandom().nextLong() & Long.MAX_VALUE;

    private final DataSource source;
    private final HikariDataSource work;
    private final HikariDataSource locks;

    /** Connects to nothing yet. Without a data source, it goes by the URL. */
    public Database(ClusterSettings settings, @Nullable DataSource supplied) {
        this.settings = settings;
        this.source = supplied == null ? sourceFor(settings) : supplied;
        this.work = pool("coppice-cluster");
        this.locks = pool("coppice-cluster-locks");
    }

    /** How other runtimes see this one in errors. */
    String name() {
        return "runtime " + Long.toHexString(runtime >>> 40) + " (process "
                + ProcessHandle.current().pid() + ")";
    }

    /** Runs work that may be repeated, and repeats it until the time-out while connections fail. */
    <T> T retrying(Work<T> step) {
        Deadline deadline = Deadline.after(settings.timeout());
        while (true) {
            try {
                return once(step);
            } catch (SQLException failure) {
                pauseOrGiveUp(failure, deadline);
            }
        }
    }

    void pauseOrGiveUp(SQLException failure, Deadline deadline) {
        if (!isConnectionFailure(failure) || deadline.hasPassed() || work.isClosed()) {
            throw failure(failure);
        }
        pause();
    }

    /** Runs work on a pooled connection, undisturbed by interrupts. A connection that met a failure is not lent again. */
    <T> T once(Work<T> step) throws SQLException {
        return runOn(connect(work), step);
    }

    /** Both the pool and the driver give up when they see an interrupt, so it is put aside meanwhile. */
    private static Connection connect(DataSource from) throws SQLException {
        boolean interrupted = Thread.interrupted();
        try {
            while (true) {
                try {
                    return from.getConnection();
                } catch (SQLException failure) {
                    if (!Thread.interrupted()) {
                        throw failure;
                    }
                    interrupted = true;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Opens a connection outside the pools, for a session that lasts. It fails at once, and with the true cause. */
    Connection openSession() throws SQLException {
        Connection connection = connect(source);
        connection.setAutoCommit(true);
        awaitAnswersFor(connection, Duration.ZERO);
        return connection;
    }

    Connection borrowForLocks() throws SQLException {
        return locks.getConnection();
    }

    void discardFromLocks(Connection connection) {
        discard(locks, connection);
    }

    /** Aborts first. Closing alone would hand a supplied pool the session with its transaction and its locks. */
    private static void discard(HikariDataSource pool, Connection connection) {
        try {
            connection.abort(Runnable::run);
        } catch (SQLException alreadyBroken) {
            System.getLogger(Database.class.getName())
                    .log(System.Logger.Level.DEBUG, "cannot end a session", alreadyBroken);
        }
        pool.evictConnection(connection);
    }

    /** Gives up on the server if it says nothing for the time-out, after a wait that it has been asked for. */
    void awaitAnswersFor(Connection connection, Duration wait) throws SQLException {
        connection.setNetworkTimeout(Runnable::run, (int)
                Math.min(Integer.MAX_VALUE, settings.timeout().plus(wait).toMillis()));
    }

    StorageException failure(SQLException cause) {
        return new StorageException(describe(cause), cause);
    }

    String describe(SQLException failure) {
        // The pool wraps the driver's reason in its own time-out.
        Throwable reason = failure.getCause() instanceof SQLException inner ? inner : failure;
        return "cannot use PostgreSQL at " + settings.place() + ": "
                + String.valueOf(reason.getMessage()).lines().findFirst().orElse("");
    }

    /** True if the connection broke or the server ended the session, as it does when it stops or fails over. */
    static boolean isConnectionFailure(SQLException failure) {
        String state = String.valueOf(failure.getSQLState());
        return failure instanceof java.sql.SQLTransientConnectionException
                || state.startsWith("08")
                || state.startsWith("57P")
                || state.equals("25P03")
                || state.equals("25006");
    }

    /** Waits a moment, undisturbed by interrupts. */
    static void pause() {
        boolean interrupted = Thread.interrupted();
        LockSupport.parkNanos(RETRY_NANOS);
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        boolean interrupted = Thread.interrupted();
        try (work) {
            locks.close();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private <T> T runOn(Connection connection, Work<T> step) throws SQLException {
        boolean clean = false;
        try {
            // A commit may have to wait for a silent runtime's lease to end.
            awaitAnswersFor(connection, settings.lease());
            T result = step.run(connection);
            clean = true;
            return result;
        } finally {
            if (clean) {
                connection.close();
            } else {
                discard(work, connection);
            }
        }
    }

    private HikariDataSource pool(String name) {
        HikariConfig config = new HikariConfig();
        config.setDataSource(source);
        config.setPoolName(name);
        config.setThreadFactory(task -> Threads.daemon(name, task));
        config.setMaximumPoolSize(settings.connections());
        config.setMinimumIdle(0);
        config.setConnectionTimeout(settings.timeout().toMillis());
        config.setValidationTimeout(Math.min(1000, settings.timeout().toMillis() / 2));
        config.setTransactionIsolation("TRANSACTION_READ_COMMITTED");
        config.setInitializationFailTimeout(-1);
        return new HikariDataSource(config);
    }

    /** The driver logs and quotes URLs that it cannot parse, so it is never given the part that may hold a password. */
    private static DataSource sourceFor(ClusterSettings settings) {
        if (!settings.place().startsWith("jdbc:postgresql:") || settings.place().matches(".*[@;&=].*")) {
            throw new IllegalArgumentException(
                    "cluster.url must look like jdbc:postgresql://HOST:PORT/DATABASE?user=NAME");
        }
        PGSimpleDataSource source = new PGSimpleDataSource();
        source.setUrl(settings.place());
        int seconds = (int) settings.timeout().toSeconds();
        source.setConnectTimeout(seconds);
        source.setSocketTimeout(seconds);
        source.setTcpKeepAlive(true);
        source.setApplicationName("Coppice");
        source.setTargetServerType("primary");
        for (String parameter :
                settings.url().substring(settings.place().length()).split("[?&]", -1)) {
            String[] parts = parameter.split("=", 2);
            try {
                if (parts.length == 2) {
                    source.setProperty(parts[0], URLDecoder.decode(parts[1], UTF_8));
                }
            } catch (SQLException | IllegalArgumentException mayQuoteTheValue) {
                throw new IllegalArgumentException("cluster.url has an unknown or malformed parameter");
            }
        }
        if (!settings.user().isEmpty()) {
            source.setUser(settings.user());
        }
        if (!settings.password().isEmpty()) {
            source.setPassword(settings.password());
        }
        return source;
    }
}
