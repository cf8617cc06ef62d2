package dev.coppice.cluster.internal.locks;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.cluster.internal.database.SqlStates;
import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockException;
import dev.coppice.lock.LockLostException;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.support.Deadline;
import dev.coppice.support.Digests;
import dev.coppice.support.SettingValues;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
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

    /** The first release takes the same locks, so runtimes that use them without a store can be upgraded one by one. */
    private static final int DEFAULT_LOCK_CLASS = 0x436F7003;

    private static final String HOLDER = """
            SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
            WHERE locktype = 'advisory' AND granted AND classid = ?::oid AND objid = ?::oid AND datname = current_database()""";

    private static final String IS_AWAITED = """
            SELECT EXISTS (SELECT FROM pg_locks own JOIN pg_locks other USING (locktype, database, classid, objid, objsubid)
                WHERE locktype = 'advisory' AND own.pid = pg_backend_pid() AND own.granted AND NOT other.granted)""";

    private final Database database;
    private final String label;
    private final String runtimeName;

    /** The first half of each advisory lock's key. Applications in different schemas do not share locks. */
    private final int lockClass;

    private final BooleanSupplier cancelled;

    /** The statement in which the owner is blocked, holding the mutex. The watcher polls it, so it misses none for long. */
    private volatile @Nullable Wait wait;

    /** Written before the cancel request is sent, so an owner whose statement it ended sees it when it closes. */
    private volatile boolean cancelSent;

    // A question for the watcher, and its answer. Each is taken once, and a caller that misses one asks again.
    private final AtomicBoolean askedForWaiters = new AtomicBoolean();
    private final AtomicBoolean foundWaiters = new AtomicBoolean();

    /** Also keeps the watcher's pings apart from the owner's statements. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** How many of the owner's keys fall on each stripe that it holds. */
    @GuardedBy("mutex")
    private final Map<Integer, Integer> held = new HashMap<>();

    @GuardedBy("mutex")
    private @Nullable Connection connection;

    /** Why the session and its locks are gone, if they are. */
    @GuardedBy("mutex")
    private @Nullable String loss;

    @GuardedBy("mutex")
    private Deadline nextPing;

    private record Wait(Thread thread, PreparedStatement statement) {}

    LockSession(Database database, String label, String runtimeName, BooleanSupplier cancelled) {
        this.database = database;
        this.label = label;
        this.runtimeName = runtimeName;
        String schema = database.settings().schema();
        this.lockClass = schema.equals(ClusterSettings.DEFAULT_SCHEMA)
                ? DEFAULT_LOCK_CLASS
                : (int) Digests.sha256AsLong(schema) & Integer.MAX_VALUE;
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

    /** A failure is kept, and is thrown by the owner's next request. */
    void unlock(Object key) {
        int stripe = stripeOf(key);
        mutex.lock();
        try {
            if (connection != null && held.merge(stripe, -1, (count, less) -> count == 1 ? null : count - 1) == null) {
                Sql.run(connection, "SELECT pg_advisory_unlock(?, ?)", lockClass, stripe);
            }
        } catch (SQLException failure) {
            recordLoss(failure);
        } finally {
            mutex.unlock();
        }
    }

    /** Asks the server whether the session is alive, and throws {@link LockLostException} if not. */
    void checkHeld() {
        mutex.lock();
        try {
            ping();
            checkNotLost();
        } finally {
            mutex.unlock();
        }
    }

    /** Returns what the watcher has found since the last call, and has it look again. It does not block. */
    boolean hasWaiters() {
        askedForWaiters.set(true);
        return foundWaiters.getAndSet(false);
    }

    /** Releases every lock, and gives the connection back to the pool. */
    void close() {
        mutex.lock();
        try {
            Connection session = connection;
            connection = null;
            if (session != null) {
                release(session);
            }
        } catch (SQLException failure) {
            recordLoss(failure);
        } finally {
            mutex.unlock();
        }
    }

    /** Ends a wait that is no longer wanted, and keeps the session alive. The watcher's thread calls it. */
    void maintain() {
        Wait current = wait;
        if (current != null && (cancelled.getAsBoolean() || current.thread.isInterrupted())) {
            cancelSent = true;
            try {
                current.statement.cancel();
            } catch (SQLException overAlready) {
                System.getLogger(LockSession.class.getName())
                        .log(System.Logger.Level.DEBUG, "cannot cancel a wait", overAlready);
            }
        } else if (mutex.tryLock()) {
            try {
                if (askedForWaiters.getAndSet(false)) {
                    lookForWaiters();
                } else if (nextPing.hasPassed()) {
                    ping();
                }
            } finally {
                mutex.unlock();
            }
        }
    }

    @GuardedBy("mutex")
    private boolean tryLock(int stripe) throws SQLException {
        String attempt = "SELECT pg_try_advisory_lock(?, ?)";
        if (connection != null) {
            return Sql.test(connection, attempt, lockClass, stripe);
        }
        connection = database.borrow();
        return Sql.test(
                connection,
                attempt + ", set_config('idle_session_timeout', ?, false), set_config('application_name', ?, false)",
                lockClass,
                stripe,
                Long.toString(database.settings().lease().toMillis()),
                sessionName());
    }

    @GuardedBy("mutex")
    private boolean await(Object key, int stripe, Duration timeout) throws SQLException {
        if (cancelled.getAsBoolean() || Thread.currentThread().isInterrupted()) {
            throw abandonedWait(key);
        }
        Connection session = Objects.requireNonNull(connection);
        Duration bounded = timeout.compareTo(Duration.ofDays(20)) > 0 ? Duration.ofDays(20) : timeout;
        database.allowExtraTime(session, bounded);
        try (PreparedStatement statement = Sql.prepare(
                session,
                "SELECT set_config('lock_timeout', ?, true); SELECT pg_advisory_lock(?, ?)",
                Long.toString(bounded.toMillis()),
                lockClass,
                stripe)) {
            wait = new Wait(Thread.currentThread(), statement);
            statement.execute();
            return true;
        } finally {
            wait = null;
            if (!session.isClosed()) {
                database.allowExtraTime(session, Duration.ZERO);
            }
        }
    }

    @GuardedBy("mutex")
    private LockException translate(SQLException failure, Object key, int stripe, Duration timeout) {
        return switch (String.valueOf(failure.getSQLState())) {
            case SqlStates.DEADLOCK_DETECTED ->
                new DeadlockException(
                        "deadlock: " + label + " waits for " + key + holderOf(stripe) + ", who waits for it in turn");
            case SqlStates.LOCK_NOT_AVAILABLE ->
                new LockTimeoutException(label + " timed out after " + SettingValues.formatDuration(timeout)
                        + " waiting for " + key + holderOf(stripe));
            case SqlStates.QUERY_CANCELED -> abandonedWait(key);
            default ->
                connection == null
                        ? new LockException(label
                                + " has no connection for its locks, of which there are at most cluster.connections: "
                                + database.describe(failure))
                        : new LockLostException(recordLoss(failure));
        };
    }

    @GuardedBy("mutex")
    private String holderOf(int stripe) {
        try {
            return Sql.rows(
                            Objects.requireNonNull(connection),
                            HOLDER,
                            row -> ", held by " + row.getString(1),
                            lockClass,
                            stripe)
                    .stream()
                    .findFirst()
                    .orElse("");
        } catch (SQLException failure) {
            throw new LockLostException(recordLoss(failure));
        }
    }

    /** The server keeps only 63 ASCII characters of it, and refuses text that its encoding lacks. */
    private String sessionName() {
        return (label + " of " + runtimeName).replaceAll("[^ -~]", "?");
    }

    private LockException abandonedWait(Object key) {
        return new LockException("the wait of " + label + " for " + key + " was "
                + (Thread.currentThread().isInterrupted() ? "interrupted" : "cancelled"));
    }

    private void release(Connection session) throws SQLException {
        boolean reusable = false;
        try {
            Sql.run(session, "SELECT pg_advisory_unlock_all(); SET idle_session_timeout = 0; RESET application_name");
            // A cancel request that is still on its way could hit the next owner.
            reusable = !cancelSent;
        } finally {
            if (reusable) {
                database.giveBack(session);
            } else {
                database.discard(session);
            }
        }
    }

    @GuardedBy("mutex")
    private void ping() {
        try {
            if (connection != null) {
                nextPing = pingDeadline();
                Sql.run(connection, "SELECT");
            }
        } catch (SQLException failure) {
            recordLoss(failure);
        }
    }

    @GuardedBy("mutex")
    private void lookForWaiters() {
        try {
            foundWaiters.set(connection != null && Sql.test(connection, IS_AWAITED));
        } catch (SQLException failure) {
            recordLoss(failure);
        }
    }

    /** Drops the connection, and returns the message for this and every later request. */
    @GuardedBy("mutex")
    private String recordLoss(SQLException failure) {
        if (connection != null) {
            database.discard(connection);
            connection = null;
        }
        loss = label + " has lost its locks: " + database.describe(failure);
        return loss;
    }

    @GuardedBy("mutex")
    private void checkNotLost() {
        if (loss != null) {
            throw new LockLostException(loss);
        }
    }

    private Deadline pingDeadline() {
        return Deadline.after(database.settings().lease().dividedBy(4));
    }

    /** Hashes the text of the key, since hash codes may differ between processes. */
    static int stripeOf(Object key) {
        return Math.floorMod(Digests.sha256AsLong(key.toString()), STRIPES);
    }
}
