package dev.coppice.cluster.internal;

import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockException;
import dev.coppice.lock.LockLostException;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.support.Deadline;
import dev.coppice.support.Digests;
import dev.coppice.support.Printable;
import dev.coppice.support.SettingValues;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One owner's advisory locks, in a database session of its own. The server queues the waits, finds deadlocks, and frees
 * the locks when the session ends or is silent for a lease.
 */
final class LockSession {
    /** All owners together hold no more than this, which is a third of the server's default lock table. */
    static final int STRIPES = 2048;

    private static final String HOLDER = """
            SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
            WHERE locktype = 'advisory' AND granted AND classid = ?::oid AND objid = ?::oid AND datname = current_database()""";

    private final Database database;
    private final String label;
    private final BooleanSupplier cancelled;
    private volatile @Nullable Wait wait;
    private volatile boolean disturbed;

    /** Guards the fields below, and keeps the watcher's pings apart from the owner's statements. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** How many of the owner's keys fall on each stripe that it holds. */
    private final Map<Integer, Integer> held = new HashMap<>();

    private @Nullable Connection connection;
    private @Nullable String loss;
    private Deadline nextPing;

    private record Wait(Thread thread, PreparedStatement statement) {}

    LockSession(Database database, String label, BooleanSupplier cancelled) {
        this.database = database;
        this.label = label;
        this.cancelled = cancelled;
        this.nextPing = pingDeadline();
    }

    boolean lock(Object key, Duration timeout) {
        int stripe = stripeOf(key);
        mutex.lock();
        try {
            checkNotLost();
            boolean granted = held.containsKey(stripe)
                    || tryLock(stripe)
                    || (timeout.toMillis() > 0 && await(key, stripe, timeout));
            if (granted) {
                held.merge(stripe, 1, Integer::sum);
            }
            return granted;
        } catch (SQLException failure) {
            throw translate(failure, key, stripe, timeout);
        } finally {
            mutex.unlock();
        }
    }

    void unlock(Object key) {
        int stripe = stripeOf(key);
        whileConnected(session -> {
            if (held.merge(stripe, -1, (count, less) -> count == 1 ? null : count - 1) == null) {
                Sql.run(session, "SELECT pg_advisory_unlock(?, ?)", Schema.KEY_LOCKS, stripe);
            }
            return true;
        });
    }

    void checkHeld() {
        whileConnected(this::ping);
        mutex.lock();
        try {
            checkNotLost();
        } finally {
            mutex.unlock();
        }
    }

    void close() {
        whileConnected(session -> {
            connection = null;
            boolean clean = false;
            try {
                Sql.run(session, "SELECT pg_advisory_unlock_all(); RESET idle_session_timeout; RESET application_name");
                // A cancellation that is still on its way could hit the next owner.
                clean = !disturbed;
            } finally {
                if (clean) {
                    session.close();
                } else {
                    database.discardFromLocks(session);
                }
            }
            return true;
        });
    }

    /** Ends a wait that is no longer wanted, and keeps the session alive. The watcher's thread calls it. */
    void tend() {
        Wait current = wait;
        if (current != null && (cancelled.getAsBoolean() || current.thread.isInterrupted())) {
            disturbed = true;
            try {
                current.statement.cancel();
            } catch (SQLException overAlready) {
                System.getLogger(LockSession.class.getName())
                        .log(System.Logger.Level.DEBUG, "cannot cancel a wait", overAlready);
            }
        } else if (mutex.tryLock()) {
            try {
                if (nextPing.hasPassed()) {
                    whileConnected(this::ping);
                }
            } finally {
                mutex.unlock();
            }
        }
    }

    private boolean tryLock(int stripe) throws SQLException {
        String attempt = "SELECT pg_try_advisory_lock(?, ?)";
        if (connection != null) {
            return Sql.one(connection, attempt, row -> row.getBoolean(1), Schema.KEY_LOCKS, stripe);
        }
        connection = database.borrowForLocks();
        database.awaitAnswersFor(connection, Duration.ZERO);
        return Sql.one(
                connection,
                attempt + ", set_config('idle_session_timeout', ?, false), set_config('application_name', ?, false)",
                row -> row.getBoolean(1),
                Schema.KEY_LOCKS,
                stripe,
                Long.toString(database.settings.lease().toMillis()),
                Printable.line(label) + " of " + database.name());
    }

    private boolean await(Object key, int stripe, Duration timeout) throws SQLException {
        if (cancelled.getAsBoolean() || Thread.currentThread().isInterrupted()) {
            throw givenUp(key);
        }
        Connection session = Objects.requireNonNull(connection);
        Duration bounded = timeout.compareTo(Duration.ofDays(20)) > 0 ? Duration.ofDays(20) : timeout;
        database.awaitAnswersFor(session, bounded);
        try (PreparedStatement statement = Sql.prepare(
                session,
                "SELECT set_config('lock_timeout', ?, true); SELECT pg_advisory_lock(?, ?)",
                Long.toString(bounded.toMillis()),
                Schema.KEY_LOCKS,
                stripe)) {
            wait = new Wait(Thread.currentThread(), statement);
            statement.execute();
            return true;
        } finally {
            wait = null;
            if (!session.isClosed()) {
                database.awaitAnswersFor(session, Duration.ZERO);
            }
        }
    }

    private LockException translate(SQLException failure, Object key, int stripe, Duration timeout) {
        return switch (String.valueOf(failure.getSQLState())) {
            case "40P01" ->
                new DeadlockException(
                        "deadlock: " + label + " waits for " + key + holderOf(stripe) + ", who waits for it in turn");
            case "55P03" ->
                new LockTimeoutException(label + " timed out after " + SettingValues.formatDuration(timeout)
                        + " waiting for " + key + holderOf(stripe));
            case "57014" -> givenUp(key);
            default ->
                connection == null
                        ? new LockException(label + " has no connection for its locks; see cluster.connections: "
                                + database.describe(failure))
                        : lose(failure);
        };
    }

    private String holderOf(int stripe) {
        try {
            return Sql.rows(
                            Objects.requireNonNull(connection),
                            HOLDER,
                            row -> ", held by " + row.getString(1),
                            Schema.KEY_LOCKS,
                            stripe)
                    .stream()
                    .findFirst()
                    .orElse("");
        } catch (SQLException failure) {
            throw lose(failure);
        }
    }

    private LockException givenUp(Object key) {
        return new LockException("the wait of " + label + " for " + key + " was "
                + (Thread.currentThread().isInterrupted() ? "interrupted" : "cancelled"));
    }

    private boolean ping(Connection session) throws SQLException {
        nextPing = pingDeadline();
        Sql.run(session, "SELECT");
        return true;
    }

    /** A failure is kept, for the owner's next request to meet. */
    private void whileConnected(Database.Work<Boolean> step) {
        mutex.lock();
        try {
            if (connection != null) {
                step.run(connection);
            }
        } catch (SQLException failure) {
            LockLostException unused = lose(failure);
        } finally {
            mutex.unlock();
        }
    }

    private LockLostException lose(SQLException failure) {
        if (connection != null) {
            database.discardFromLocks(connection);
            connection = null;
        }
        loss = label + " has lost its locks: " + database.describe(failure);
        return new LockLostException(loss);
    }

    private void checkNotLost() {
        if (loss != null) {
            throw new LockLostException(loss);
        }
    }

    private Deadline pingDeadline() {
        return Deadline.after(database.settings.lease().dividedBy(4));
    }

    /** By its text, since hash codes may differ between processes. */
    static int stripeOf(Object key) {
        return Math.floorMod(Digests.sha256AsLong(key.toString()), STRIPES);
    }
}
