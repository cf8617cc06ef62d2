package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Channel;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.ReservedSession;
import dev.coppice.prefetch.Batch;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A store's nodes in a schema that other runtimes commit to as well. A batch of commits is one row of a log. Checkpoints
 * copy the log into a table of nodes, and each runtime holds the writes since its last checkpoint in memory.
 *
 * <p>Invariant: no batch lies in the log between a batch and the last one that it was validated against, unless it wrote
 * nothing that this validation looked at. The server checks that and commits within one statement. So the log is a serial
 * order of valid transactions, no lock is held while the server waits for a runtime, and no lease, turn or notification has a
 * say in whether the data is right. A batch is shown to a runtime, its own too, only once it is durable. The exception is a batch
 * whose session ends before its sync: others may see that early, and stop if it is lost. See {@code commits.sql}.
 */
public final class PostgresStorage implements Storage {
    private final ReservedSession commitSession;
    private final RecentWrites recent;
    private final StorageHealth health;
    private final CatchUpRequests catchUp;
    private final NodeReader reader;
    private final Follower follower;
    private final Turns turns;
    private final BatchWriter writer;
    private final BackgroundWork background;
    private final Runnable onClose;
    private final AtomicBoolean closed = new AtomicBoolean();

    /**
     * Opens the store, and creates or upgrades it unless it is read-only. Closing the storage closes the database.
     *
     * @throws StorageException if it cannot; the database is still the caller's to close then
     */
    public PostgresStorage(Database database, Channel channel, boolean readOnly, Runnable onClose) {
        this.onClose = onClose;
        this.commitSession = new ReservedSession(database);
        try {
            Connection connection = commitSession.connect();
            Schema schema = Schema.open(database, connection, readOnly);
            Log log = new Log(schema, database.clientId());
            Checkpoints checkpoints = new Checkpoints(database, schema);
            recent = new RecentWrites(log.latestCheckpoint(connection));
            checkpoints.setLease(
                    connection, recent.lastCommit(), database.settings().lease());

            health = new StorageHealth(database.settings());
            catchUp = new CatchUpRequests(recent);
            reader = new NodeReader(database, new NodeTable(schema), log, recent, health, catchUp);
            follower = new Follower(commitSession, log, recent, reader, checkpoints, health);
            turns = new Turns(database, schema);
            Appender appender = new Appender(database, commitSession, log, log.isDurable(connection));
            writer = new BatchWriter(appender, follower, recent, turns);
            background = new BackgroundWork(database, log, channel, recent, checkpoints, turns, catchUp, health);

            follower.begin();
            follower.catchUp(new BeforeTheStore());
        } catch (SQLException failure) {
            commitSession.close();
            throw database.failure(failure);
        } catch (RuntimeException failure) {
            commitSession.close();
            throw failure;
        }
        background.start();
    }

    @Override
    public long lastCommit() {
        return recent.lastCommit();
    }

    @Override
    public @Nullable StoredNode read(Fqn path) {
        checkOpen();
        return catchUp.isCommitting(Thread.currentThread()) ? follower.read(path) : reader.read(path);
    }

    @Override
    public Map<Fqn, Optional<StoredNode>> readMany(List<Fqn> paths) {
        checkOpen();
        return reader.readMany(paths);
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        checkOpen();
        return reader.scan(from, to, limit, false);
    }

    @Override
    public Map<Fqn, Page> scanMany(Map<Fqn, Fqn> ranges, int limit) {
        checkOpen();
        return reader.scanMany(ranges, limit);
    }

    @Override
    public Page scanBackward(Fqn from, Fqn to, int limit) {
        checkOpen();
        return reader.scan(from, to, limit, true);
    }

    @Override
    public void commit(Batch batch) {
        checkOpen();
        health.checkNotStopped();
        catchUp.enterCommit();
        try {
            follower.begin();
            if (batch.isEmpty()) {
                follower.catchUp(batch);
            } else if (writer.write(batch)) {
                health.setCommitsFail(false);
                background.afterOwnCommit();
            }
        } catch (StorageException failure) {
            health.setCommitsFail(true);
            throw failure;
        } finally {
            catchUp.leaveCommit();
        }
    }

    /** Every commit is synchronous. One that the server lost would leave the runtimes ahead of it. */
    @Override
    public void setDurability(Durability durability) {}

    @Override
    public boolean isShared() {
        return true;
    }

    @Override
    public void favourThisStore(Duration patience) {
        turns.takeForTransaction(patience);
    }

    @Override
    public void onNews(Runnable askForCommit) {
        catchUp.sendTo(askForCommit);
    }

    @Override
    public void onFatalError(Consumer<String> stopStore) {
        health.onStop(stopStore);
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> figures = new HashMap<>();
        figures.put("cluster.reads", reader.roundTrips());
        figures.put("cluster.races.lost", writer.racesLost());
        figures.put("cluster.recent.bytes", recent.weight());
        health.addStatistics(figures);
        return figures;
    }

    @Override
    public void close() {
        if (!closed.getAndSet(true)) {
            try (commitSession;
                    background) {
                onClose.run();
            }
        }
    }

    private void checkOpen() {
        if (closed.get()) {
            throw new StorageException("the store is closed");
        }
    }

    /** Stands in for the store while the log is read at the start, when there is no cache to keep up to date. */
    private static final class BeforeTheStore implements Batch {
        @Override
        public boolean isEmpty() {
            return true;
        }

        @Override
        public void follow(Commit commit) {}

        @Override
        public void skipTo(long commit, Runnable show) {
            show.run();
        }

        @Override
        public List<Commit> seal() {
            return List.of();
        }
    }
}
