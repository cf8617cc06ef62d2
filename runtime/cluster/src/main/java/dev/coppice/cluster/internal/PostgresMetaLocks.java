package dev.coppice.cluster.internal;

import dev.coppice.metadata.MetaException;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.store.StorageException;
import dev.coppice.support.Chore;
import dev.coppice.support.Deadline;
import dev.coppice.support.Digests;
import dev.coppice.support.Printable;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The registry's locks between runtimes: advisory locks, all in one session, so that a runtime is never in its own way.
 *
 * <p>A writer tries for the exclusive lock and notifies the others, until it has it. Each gives its cached shared lock
 * up, or answers with its holders, and leaves the lock alone for a while so that the writer is not starved.
 */
public final class PostgresMetaLocks implements SharedMetaLocks, AutoCloseable {
    private static final String CHANNEL = "coppice_metadata";
    private static final int MAX_CACHED = 1000;
    private static final int MAX_ANSWER_CHARS = 1000;
    private static final Duration COURTESY = Duration.ofMillis(300);

    private final Database database;
    private final Subscription subscription;
    private final Chore pinger = new Chore("coppice-cluster-metadata", Duration.ofMillis(250), this::tend);
    private final Map<Long, Deadline> wanted = new ConcurrentHashMap<>();

    /** For each lock that a writer here waits for, what each other runtime last said of its holders. */
    private final Map<Long, Map<String, String>> answers = new ConcurrentHashMap<>();

    private volatile @Nullable Notices notices;

    /** Guards the fields below. Taken before the registry's own mutex. */
    private final ReentrantLock mutex = new ReentrantLock();

    private final Map<Long, MetaName> cached = new LinkedHashMap<>();
    private @Nullable Connection session;
    private boolean closed;

    public PostgresMetaLocks(Database database) {
        this.database = database;
        this.subscription = new Subscription(database, CHANNEL, this::hear);
        subscription.start();
        pinger.start();
    }

    @Override
    public void open(Notices given) {
        notices = given;
    }

    @Override
    public void share(MetaName name, Duration timeout) {
        long key = keyOf(name);
        await(name, timeout, () -> "another runtime, which is changing it", connection -> {
            Deadline courtesy = wanted.get(key);
            if (!cached.containsKey(key)
                    && (courtesy == null || courtesy.hasPassed())
                    && ask(connection, "pg_try_advisory_lock_shared", key)) {
                cached.put(key, name);
            }
            return cached.containsKey(key);
        });
    }

    @Override
    public void exclude(MetaName name, Duration timeout) {
        long key = keyOf(name);
        Map<String, String> holders = new ConcurrentHashMap<>();
        answers.put(key, holders);
        try {
            await(
                    name,
                    timeout,
                    () -> holders.isEmpty() ? "another runtime" : String.join(", ", holders.values()),
                    connection -> {
                        boolean granted = ask(connection, "pg_try_advisory_lock", key);
                        if (!granted) {
                            say(connection, "want", key, "");
                        }
                        return granted;
                    });
        } finally {
            answers.remove(key);
        }
    }

    @Override
    public void readmit(MetaName name) {
        quietly(connection -> {
            say(connection, "done", keyOf(name), "");
            return ask(connection, "pg_advisory_unlock", keyOf(name));
        });
    }

    @Override
    public void close() {
        pinger.close();
        subscription.close();
        mutex.lock();
        try {
            closed = true;
            dropSession();
        } finally {
            mutex.unlock();
        }
    }

    private void await(MetaName name, Duration timeout, Supplier<String> holders, Database.Work<Boolean> attempt) {
        Deadline deadline = Deadline.after(timeout);
        while (true) {
            try {
                if (inSession(attempt)) {
                    return;
                }
            } catch (SQLException failure) {
                database.pauseOrGiveUp(failure, deadline);
                continue;
            }
            if (deadline.hasPassed()) {
                throw new ObjectInUseException(
                        "object in use: " + name + " is held by " + holders.get() + "; timed out");
            }
            if (Thread.currentThread().isInterrupted()) {
                throw new MetaException("interrupted while waiting for " + name);
            }
            Database.pause();
        }
    }

    private void hear(String message) {
        String[] parts = message.split(" ", 4);
        long key = Long.parseLong(parts[2]);
        if (Long.parseLong(parts[1]) == database.runtime) {
            return;
        }
        switch (parts[0]) {
            case "want" -> {
                wanted.put(key, Deadline.after(COURTESY));
                quietly(connection -> answer(connection, key));
            }
            case "held" -> answers.getOrDefault(key, new HashMap<>()).put(parts[1], parts[3]);
            default -> wanted.remove(key);
        }
    }

    private boolean answer(Connection connection, long key) throws SQLException {
        List<String> holders = giveUpIfIdle(connection, key);
        if (!holders.isEmpty()) {
            String names = Printable.line(String.join(", ", holders));
            say(
                    connection,
                    "held",
                    key,
                    names.substring(0, Math.min(names.length(), MAX_ANSWER_CHARS)) + " on " + database.name());
        }
        return true;
    }

    private List<String> giveUpIfIdle(Connection connection, long key) throws SQLException {
        MetaName name = cached.get(key);
        Notices registry = notices;
        List<String> holders = name == null || registry == null ? List.of() : registry.blocking(name);
        if (name != null && holders.isEmpty()) {
            cached.remove(key);
            ask(connection, "pg_advisory_unlock_shared", key);
        }
        return holders;
    }

    /** Keeps the session alive, notices when it is not, and bounds the cached locks. */
    private void tend() {
        wanted.values().removeIf(Deadline::hasPassed);
        quietly(connection -> {
            Sql.run(connection, "SELECT");
            for (long key : cached.keySet().stream()
                    .limit(Math.max(0, cached.size() - MAX_CACHED))
                    .toList()) {
                giveUpIfIdle(connection, key);
            }
            return true;
        });
    }

    /** Does nothing without a session, since there are no locks then. */
    private void quietly(Database.Work<Boolean> step) {
        mutex.lock();
        try {
            if (session != null) {
                inSession(step);
            }
        } catch (SQLException failure) {
            System.getLogger(PostgresMetaLocks.class.getName())
                    .log(System.Logger.Level.INFO, "lost the metadata locks: " + database.describe(failure));
        } finally {
            mutex.unlock();
        }
    }

    private boolean inSession(Database.Work<Boolean> step) throws SQLException {
        mutex.lock();
        try {
            if (closed) {
                throw new StorageException("the store is closed");
            }
            if (session == null) {
                session = database.openSession();
                Sql.run(
                        session,
                        "SELECT set_config('idle_session_timeout', ?, false)",
                        Long.toString(database.settings.lease().toMillis()));
            }
            return step.run(session);
        } catch (SQLException failure) {
            dropSession();
            throw failure;
        } finally {
            mutex.unlock();
        }
    }

    /** Aborts, so that a supplied pool does not lend the session on with its locks. */
    private void dropSession() {
        try (Connection ended = session) {
            session = null;
            cached.clear();
            Optional.ofNullable(notices).ifPresent(Notices::lost);
            if (ended != null) {
                ended.abort(Runnable::run);
            }
        } catch (SQLException alreadyBroken) {
            System.getLogger(PostgresMetaLocks.class.getName())
                    .log(System.Logger.Level.DEBUG, "cannot end a session", alreadyBroken);
        }
    }

    private void say(Connection connection, String word, long key, String text) throws SQLException {
        Sql.run(connection, "SELECT pg_notify(?, ?)", CHANNEL, word + " " + database.runtime + " " + key + " " + text);
    }

    private static boolean ask(Connection connection, String function, long key) throws SQLException {
        return Sql.one(connection, "SELECT " + function + "(?)", row -> row.getBoolean(1), key);
    }

    private static long keyOf(MetaName name) {
        return Digests.sha256AsLong(name.kind() + "\0" + name.name());
    }
}
