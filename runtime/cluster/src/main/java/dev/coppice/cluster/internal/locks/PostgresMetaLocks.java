package dev.coppice.cluster.internal.locks;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.cluster.internal.database.Channel;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Interrupts;
import dev.coppice.cluster.internal.database.ReservedSession;
import dev.coppice.cluster.internal.database.Sql;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * The locks on one store's definitions, between runtimes. They are advisory locks, all in one session, so that a runtime's
 * shared lock never blocks its own exclusive one.
 *
 * <p>A runtime keeps a shared lock for as long as it caches the object. A writer asks the others for it again and again,
 * until it has the exclusive lock. Each gives its shared lock up, or answers with the names of its holders, and does not
 * take the lock again for a while, so that the writer is not starved.
 */
public final class PostgresMetaLocks implements AutoCloseable {
    // The topics of messages, each of which starts with the key of a lock.
    private static final String WANTED = "wanted";
    private static final String HELD = "held";
    private static final String RELEASED = "released";

    private static final int MAX_SHARED_LOCKS = 1000;
    private static final int MAX_ANSWER_CHARS = 1000;
    private static final Duration YIELD_TO_WRITER = Duration.ofMillis(300);

    private final Database database;
    private final Channel channel;
    private final String runtimeName;
    private final SharedMetaLocks.Notices registry;
    private final Chore upkeep = new Chore("coppice-cluster-metadata", Duration.ofMillis(250), this::maintain);

    /** The locks that another runtime's writer has asked for, and until when they are left to it. */
    private final Map<Long, Deadline> wantedByOthers = new ConcurrentHashMap<>();

    /** For each lock that a writer here waits for, what each other runtime last said of its holders. */
    private final Map<Long, Map<Long, String>> answers = new ConcurrentHashMap<>();

    /** Taken before the registry's own mutex. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** Oldest first. */
    @GuardedBy("mutex")
    private final Map<Long, MetaName> sharedLocks = new LinkedHashMap<>();

    @GuardedBy("mutex")
    private final ReservedSession session;

    @GuardedBy("mutex")
    private boolean closed;

    public PostgresMetaLocks(Database database, Channel channel, String runtimeName, SharedMetaLocks.Notices registry) {
        this.database = database;
        this.channel = channel;
        this.runtimeName = runtimeName;
        this.registry = registry;
        this.session = new ReservedSession(database);
        channel.subscribe(WANTED, (sender, key) -> onWanted(Long.parseLong(key)));
        channel.subscribe(HELD, this::onHeld);
        channel.subscribe(RELEASED, (sender, key) -> wantedByOthers.remove(Long.parseLong(key)));
        upkeep.start();
    }

    /** See {@link SharedMetaLocks#share}. */
    void share(MetaName name, Duration timeout, BooleanSupplier mustYield) {
        long key = keyOf(name);
        await(
                name,
                timeout,
                mustYield,
                () -> "another runtime, which is changing it",
                connection -> tryToShare(connection, key, name));
    }

    /** See {@link SharedMetaLocks#exclude}. */
    void exclude(MetaName name, Duration timeout, BooleanSupplier mustYield) {
        long key = keyOf(name);
        Map<Long, String> holders = new ConcurrentHashMap<>();
        answers.put(key, holders);
        try {
            await(
                    name,
                    timeout,
                    mustYield,
                    () -> holders.isEmpty() ? "another runtime" : String.join(", ", holders.values()),
                    connection -> {
                        boolean granted = Sql.test(connection, "SELECT pg_try_advisory_lock(?)", key);
                        if (!granted) {
                            channel.publish(connection, WANTED, Long.toString(key));
                        }
                        return granted;
                    });
        } finally {
            answers.remove(key);
        }
    }

    /** See {@link SharedMetaLocks#readmit}. */
    void readmit(MetaName name) {
        long key = keyOf(name);
        ifConnected(connection -> {
            channel.publish(connection, RELEASED, Long.toString(key));
            return Sql.run(connection, "SELECT pg_advisory_unlock(?)", key);
        });
    }

    @Override
    public void close() {
        upkeep.close();
        mutex.lock();
        try {
            closed = true;
            session.close();
            forgetLocks();
        } finally {
            mutex.unlock();
        }
    }

    private void await(
            MetaName name,
            Duration timeout,
            BooleanSupplier mustYield,
            Supplier<String> holders,
            Sql.Work<Boolean> attempt) {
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
            if (mustYield.getAsBoolean()) {
                throw new ObjectInUseException(
                        "object in use: " + name + " is held by " + holders.get()
                                + "; stopped waiting, since others wait in turn",
                        true);
            }
            if (Thread.currentThread().isInterrupted()) {
                throw new MetaException("interrupted while waiting for " + name);
            }
            Interrupts.pause(Database.RETRY_PAUSE);
        }
    }

    private boolean tryToShare(Connection connection, long key, MetaName name) throws SQLException {
        mutex.lock();
        try {
            Deadline leftToWriter = wantedByOthers.get(key);
            if (!sharedLocks.containsKey(key)
                    && (leftToWriter == null || leftToWriter.hasPassed())
                    && Sql.test(connection, "SELECT pg_try_advisory_lock_shared(?)", key)) {
                sharedLocks.put(key, name);
            }
            return sharedLocks.containsKey(key);
        } finally {
            mutex.unlock();
        }
    }

    private void onWanted(long key) {
        wantedByOthers.put(key, Deadline.after(YIELD_TO_WRITER));
        ifConnected(connection -> {
            String holders = Printable.line(String.join(", ", giveUpIfUnused(connection, key)));
            return holders.isEmpty()
                    || channel.publish(
                            connection,
                            HELD,
                            key + " " + holders.substring(0, Math.min(holders.length(), MAX_ANSWER_CHARS)) + " on "
                                    + runtimeName);
        });
    }

    private void onHeld(long sender, String message) {
        String[] keyAndHolders = message.split(" ", 2);
        Map<Long, String> holders = answers.get(Long.parseLong(keyAndHolders[0]));
        if (holders != null) {
            holders.put(sender, keyAndHolders[1]);
        }
    }

    /** Returns the holders that keep this runtime from giving the shared lock up. */
    private List<String> giveUpIfUnused(Connection connection, long key) throws SQLException {
        mutex.lock();
        try {
            MetaName name = sharedLocks.get(key);
            List<String> holders = name == null ? List.of() : registry.blocking(name);
            if (name != null && holders.isEmpty()) {
                sharedLocks.remove(key);
                Sql.run(connection, "SELECT pg_advisory_unlock_shared(?)", key);
            }
            return holders;
        } finally {
            mutex.unlock();
        }
    }

    /** Keeps the session alive, notices when it is not, and bounds the number of shared locks. */
    private void maintain() {
        wantedByOthers.values().removeIf(Deadline::hasPassed);
        ifConnected(connection -> {
            for (long key : surplusLocks()) {
                giveUpIfUnused(connection, key);
            }
            return Sql.run(connection, "SELECT");
        });
    }

    private List<Long> surplusLocks() {
        mutex.lock();
        try {
            return sharedLocks.keySet().stream()
                    .limit(Math.max(0, sharedLocks.size() - MAX_SHARED_LOCKS))
                    .toList();
        } finally {
            mutex.unlock();
        }
    }

    /** Without a session there are no locks, and so nothing to do. A failure is logged. */
    private void ifConnected(Sql.Work<Boolean> work) {
        mutex.lock();
        try {
            if (session.isConnected()) {
                inSession(work);
            }
        } catch (SQLException failure) {
            System.getLogger(PostgresMetaLocks.class.getName())
                    .log(System.Logger.Level.INFO, "lost the metadata locks: " + database.describe(failure));
        } finally {
            mutex.unlock();
        }
    }

    /** Runs the work under the mutex. A failure ends the session, and with it all locks. */
    private boolean inSession(Sql.Work<Boolean> work) throws SQLException {
        mutex.lock();
        try {
            if (closed) {
                throw new StorageException("the store is closed");
            }
            if (!session.isConnected()) {
                String lease = Long.toString(database.settings().lease().toMillis());
                session.once(connection ->
                        Sql.run(connection, "SELECT set_config('idle_session_timeout', ?, false)", lease));
            }
            return session.once(work);
        } finally {
            try {
                if (!session.isConnected()) {
                    forgetLocks();
                }
            } finally {
                mutex.unlock();
            }
        }
    }

    @GuardedBy("mutex")
    private void forgetLocks() {
        if (!sharedLocks.isEmpty()) {
            sharedLocks.clear();
            registry.lost();
        }
    }

    /** Leaves out the name of the store, which other runtimes may know by another. */
    private long keyOf(MetaName name) {
        return Digests.sha256AsLong(database.settings().schema() + "\0" + MetaLockRouter.withoutStoreName(name.kind())
                + "\0" + name.name());
    }
}
