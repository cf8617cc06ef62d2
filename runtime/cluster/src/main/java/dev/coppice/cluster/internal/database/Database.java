package dev.coppice.cluster.internal.database;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.coppice.store.StorageException;
import dev.coppice.support.Deadline;
import dev.coppice.support.Threads;
import java.security.SecureRandom;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * The connections of one store, or of the lock strategy, to its database: a pool, and sessions outside it. Stores share
 * none, so one whose server is away does not hold up another.
 */
public final class Database implements AutoCloseable {
    public static final Duration RETRY_PAUSE = Duration.ofMillis(50);

    private static final Duration KEEP_IDLE_CONNECTIONS = Duration.ofSeconds(30);

    private final ClusterSettings settings;
    private final long clientId = new SecureRandom().nextLong() & Long.MAX_VALUE;
    private final SessionSource sessions;
    private final HikariDataSource pool;

    /**
     * Connects to nothing yet.
     *
     * @param supplied is used if the settings have no URL
     * @throws IllegalArgumentException if the URL is invalid
     */
    public Database(ClusterSettings settings, @Nullable DataSource supplied, int poolSize) {
        this.settings = settings;
        this.sessions = new SessionSource(settings, supplied);
        HikariConfig config = new HikariConfig();
        config.setDataSource(sessions);
        config.setPoolName("coppice-cluster");
        config.setThreadFactory(task -> Threads.daemon("coppice-cluster-pool", task));
        config.setMaximumPoolSize(poolSize);
        config.setMinimumIdle(0);
        config.setIdleTimeout(KEEP_IDLE_CONNECTIONS.toMillis());
        config.setConnectionTimeout(settings.timeout().toMillis());
        config.setValidationTimeout(Math.min(1000, settings.timeout().toMillis() / 2));
        config.setInitializationFailTimeout(-1);
        this.pool = new HikariDataSource(config);
    }

    public ClusterSettings settings() {
        return settings;
    }

    /** A random number that tells this client of the database from all others. */
    public long clientId() {
        return clientId;
    }

    /**
     * Runs work that may be repeated on a pooled connection, and repeats it until the time-out while connections fail.
     *
     * @throws StorageException if it fails for good
     */
    public <T> T retrying(Sql.Work<T> work) {
        Deadline deadline = Deadline.after(settings.timeout());
        while (true) {
            try {
                return once(work);
            } catch (SQLException failure) {
                pauseOrGiveUp(failure, deadline);
            }
        }
    }

    /** Returns after a pause if another attempt may succeed in time, and otherwise throws a {@link StorageException}. */
    public void pauseOrGiveUp(SQLException failure, Deadline deadline) {
        if (!SqlStates.mayPass(failure) || deadline.hasPassed() || pool.isClosed()) {
            throw failure(failure);
        }
        Interrupts.pause(RETRY_PAUSE);
    }

    /** Runs work on a pooled connection, undisturbed by interrupts. A connection that met a failure is not lent again. */
    public <T> T once(Sql.Work<T> work) throws SQLException {
        Connection connection = Interrupts.repeatIfInterrupted(pool::getConnection);
        boolean sound = false;
        try {
            T result = Interrupts.deferredDuring(() -> work.run(connection));
            sound = true;
            return result;
        } catch (RuntimeException failure) {
            // A pool that is closing can lend a connection whose session it has already forgotten.
            if (pool.isClosed()) {
                throw new SQLException("the connections have been closed", failure);
            }
            throw failure;
        } finally {
            if (sound) {
                giveBack(connection);
            } else {
                discard(connection);
            }
        }
    }

    /** Opens a connection outside the pool. Unlike the pool, it fails at once, and with the true cause. */
    public Connection openSession() throws SQLException {
        return Interrupts.repeatIfInterrupted(sessions::getConnection);
    }

    /** Lends a pooled connection, which the caller {@linkplain #giveBack gives back} or discards. An interrupt ends the wait. */
    public Connection borrow() throws SQLException {
        return pool.getConnection();
    }

    /** Returns a connection to the pool, which may be closing. */
    public void giveBack(Connection connection) throws SQLException {
        try {
            connection.close();
        } catch (RuntimeException failure) {
            // A pool that is closing forgets the sessions that it aborts, and then fails to reset them.
            if (!pool.isClosed()) {
                throw failure;
            }
        }
    }

    /** Ends the session of a pooled connection. A pool that is closing does that itself. */
    public void discard(Connection connection) {
        if (!pool.isClosed()) {
            Sql.abort(connection);
            pool.evictConnection(connection);
        }
    }

    /** Lets the next statements take that much longer than the time-out. The pool takes it back with the connection. */
    public void allowExtraTime(Connection connection, Duration extra) throws SQLException {
        long millis = settings.timeout().plus(extra).toMillis();
        connection.setNetworkTimeout(Runnable::run, (int) Math.min(Integer.MAX_VALUE, millis));
    }

    public StorageException failure(SQLException cause) {
        return new StorageException(describe(cause), cause);
    }

    public String describe(SQLException failure) {
        // The pool wraps the driver's reason in its own time-out.
        Throwable reason = failure.getCause() instanceof SQLException inner ? inner : failure;
        return "cannot use PostgreSQL at " + settings.address() + ": "
                + String.valueOf(reason.getMessage()).lines().findFirst().orElse("");
    }

    /** Ends the pooled sessions, also those that are in use. */
    @Override
    public void close() {
        boolean interrupted = Thread.interrupted();
        try {
            pool.close();
        } finally {
            Interrupts.restore(interrupted);
        }
    }
}
