package dev.coppice.cluster.internal;

import dev.coppice.cluster.internal.NodeRows.Fed;
import dev.coppice.cluster.internal.NodeRows.Feed;
import dev.coppice.cluster.internal.NodeRows.Read;
import dev.coppice.prefetch.Batch;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.support.Chore;
import dev.coppice.support.Deadline;
import java.security.SecureRandom;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A store's nodes in a database that other runtimes commit to as well. The database keeps old versions, and this storage
 * reads at the last commit that its store has followed.
 *
 * <p>Invariant: a batch is validated and written in one database transaction that holds the head row, after following
 * every earlier commit. So no lock, lease or notification has a say in whether the data is right.
 */
public final class PostgresStorage implements Storage {
    static final String CHANNEL = "coppice_commits";

    /** Bounds how stale a read is when notifications are lost. */
    private static final Duration POLL = Duration.ofSeconds(1);

    private static final int COLD_FOR_COMMITS = 1000;

    private interface Reading<T> {
        Read<T> at(Connection connection, long commit) throws SQLException;
    }

    private final Database database;
    private final Membership membership;
    private final Subscription subscription;
    private final Chore heartbeat;
    private final Runnable afterClose;
    private final LongAdder reads = new LongAdder();
    private volatile Runnable askForCommit = () -> {};
    private volatile long applied;
    private volatile long announced;
    private volatile boolean closed;

    /** The thread that is in {@link #commit}, which alone uses the fields below. */
    private volatile @Nullable Thread committer;

    /** What the commit being followed replaced, which the store is about to ask for. */
    private final Map<Fqn, Optional<StoredNode>> replaced = new HashMap<>();

    /** Up to this commit the store is expected to ask for replaced nodes. One whose cache has them all never does. */
    private long coldUntil;

    private long batches;

    /** The batch of the commit {@link #applied}. */
    private long appliedBatch;

    public PostgresStorage(Database database, Runnable afterClose) {
        this.database = database;
        this.afterClose = afterClose;
        this.membership = new Membership(database);
        try (Connection connection = database.openSession()) {
            Schema.ensure(connection, database.settings.place());
            advanceTo(membership.join(connection));
        } catch (SQLException failure) {
            throw database.failure(failure);
        }
        // Differs from any that an earlier opening left in the member's row.
        batches = new SecureRandom().nextLong();
        subscription = new Subscription(database, CHANNEL, number -> {
            announced = Long.parseLong(number);
            askIfBehind();
        });
        Duration beat = database.settings.lease().dividedBy(4);
        heartbeat = new Chore("coppice-cluster-heartbeat", beat.compareTo(POLL) < 0 ? beat : POLL, this::beat);
        subscription.start();
        heartbeat.start();
    }

    @Override
    public long lastCommit() {
        return applied;
    }

    @Override
    public @Nullable StoredNode read(Fqn path) {
        boolean committing = committer == Thread.currentThread();
        if (committing) {
            coldUntil = applied + COLD_FOR_COMMITS;
        }
        Optional<StoredNode> known = committing && replaced.containsKey(path)
                ? replaced.get(path)
                : readAtApplied((connection, commit) -> NodeRows.read(connection, path, commit));
        return known.orElse(null);
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        return readAtApplied((connection, commit) -> NodeRows.scan(connection, from, to, limit, false, commit));
    }

    @Override
    public Page scanBackward(Fqn from, Fqn to, int limit) {
        return readAtApplied((connection, commit) -> NodeRows.scan(connection, from, to, limit, true, commit));
    }

    @Override
    public void commit(Batch batch) {
        committer = Thread.currentThread();
        try {
            if (batch.isEmpty()) {
                database.retrying(connection -> follow(connection, batch, false));
            } else {
                store(batch);
            }
        } finally {
            committer = null;
            replaced.clear();
        }
        askIfBehind();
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
        Duration lease = database.settings.lease();
        Duration bounded = patience.compareTo(lease) < 0 ? patience : lease;
        Deadline turn = Deadline.after(patience.isZero() ? patience : lease);
        try {
            while (!database.once(connection -> membership.favour(connection, bounded)) && !turn.hasPassed()) {
                Database.pause();
            }
        } catch (SQLException failure) {
            // It is only a courtesy, and lapses by itself. If the database is gone, the commit will say so.
            System.getLogger(PostgresStorage.class.getName())
                    .log(System.Logger.Level.DEBUG, "cannot claim precedence", failure);
        }
    }

    @Override
    public void onNews(Runnable ask) {
        askForCommit = ask;
    }

    @Override
    public Map<String, Long> statistics() {
        return Map.of("cluster.reads", reads.sum());
    }

    @Override
    public void close() {
        closed = true;
        heartbeat.close();
        subscription.close();
        afterClose.run();
        try (Connection connection = database.openSession()) {
            membership.renew(connection, applied, Duration.ZERO);
        } catch (SQLException unreachable) {
            System.getLogger(PostgresStorage.class.getName())
                    .log(System.Logger.Level.INFO, "the lease is left to run out", unreachable);
        }
    }

    /** A batch under way follows the others anyway, and looks again when it is done. */
    private void askIfBehind() {
        if (committer == null && announced > applied) {
            announced = 0;
            askForCommit.run();
        }
    }

    private void store(Batch batch) {
        Deadline deadline = Deadline.after(database.settings.timeout());
        List<Commit> sealed = new ArrayList<>();
        long number = ++batches;
        while (true) {
            try {
                if (database.once(connection -> lockAndStore(connection, batch, sealed, number))) {
                    break;
                }
                Database.pause();
            } catch (SQLException failure) {
                if (!sealed.isEmpty()) {
                    settleDoubt(failure, number);
                    break;
                }
                database.pauseOrGiveUp(failure, deadline);
            }
        }
        if (!sealed.isEmpty()) {
            advanceTo(new NodeRows.Mark(sealed.get(sealed.size() - 1).number(), number));
        }
    }

    /** Returns false, with the batch unsealed, while another runtime is being favoured. */
    private boolean lockAndStore(Connection connection, Batch batch, List<Commit> sealed, long number)
            throws SQLException {
        if (follow(connection, batch, true).orElse(database.runtime) != database.runtime) {
            Sql.run(connection, "ROLLBACK");
            return false;
        }
        sealed.addAll(batch.seal());
        if (!sealed.isEmpty()) {
            NodeRows.store(connection, sealed, database.runtime, number);
            return true;
        }
        try {
            Sql.run(connection, "ROLLBACK");
        } catch (SQLException broken) {
            // The batch is sealed and must not be tried again. Ending the connection ends the transaction too.
            connection.abort(Runnable::run);
        }
        return true;
    }

    /** Returns if the batch was committed although no answer came. It is never sent twice. */
    private void settleDoubt(SQLException failure, long number) {
        boolean committed;
        try {
            committed = database.retrying(connection -> membership.hasCommitted(connection, number));
        } catch (StorageException unreachable) {
            throw new StorageException(
                    "it is unknown whether it was stored; read it back once the database answers: "
                            + unreachable.getMessage(),
                    failure);
        }
        if (!committed) {
            throw database.failure(failure);
        }
    }

    /** Hands the store every commit that the database had when this began, and returns the runtime that is favoured. */
    private OptionalLong follow(Connection connection, Batch batch, boolean lockingHead) throws SQLException {
        long room = Runtime.getRuntime().maxMemory() / 4;
        Read<Feed> first = NodeRows.feed(connection, applied, room, applied < coldUntil, lockingHead ? database : null);
        NodeRows.Mark target = first.result().head();
        if (target.commit() < applied
                || (first.prunedUpTo() <= applied && first.result().batchBefore() != appliedBatch)) {
            throw new StorageException(
                    "the database no longer has commit " + applied
                            + ", which this runtime has seen, as after a restore or an asynchronous failover; restart the runtime");
        }
        for (Read<Feed> read = first; applied < target.commit(); ) {
            Feed feed = read.result();
            room -= feed.writes().stream()
                    .mapToLong(fed -> NodeRows.bytesOf(fed.write()))
                    .sum();
            if (read.prunedUpTo() > applied || feed.writes().isEmpty()) {
                membership.renew(connection, feed.head().commit(), database.settings.lease());
                batch.skipTo(feed.head().commit(), () -> advanceTo(feed.head()));
            } else {
                feed.writes().stream()
                        .collect(Collectors.groupingBy(Fed::mark, LinkedHashMap::new, Collectors.toList()))
                        .forEach((mark, writes) -> followOne(batch, mark, writes));
            }
            if (applied < target.commit()) {
                read = NodeRows.feed(connection, applied, room, applied < coldUntil, null);
            }
        }
        return first.result().favoured();
    }

    private void followOne(Batch batch, NodeRows.Mark mark, List<Fed> writes) {
        writes.stream()
                .filter(fed -> fed.replaced().isPresent() || fed.write().kind() == Commit.Kind.CREATE)
                .forEach(fed -> replaced.put(fed.write().path(), fed.replaced()));
        batch.follow(new Commit(mark.commit(), writes.stream().map(Fed::write).toList()));
        replaced.clear();
        advanceTo(mark);
    }

    private void advanceTo(NodeRows.Mark mark) {
        appliedBatch = mark.batch();
        applied = mark.commit();
    }

    private <T> T readAtApplied(Reading<T> reading) {
        Deadline deadline = Deadline.after(database.settings.timeout());
        while (!closed) {
            long commit = applied;
            reads.increment();
            Read<T> read = database.retrying(connection -> reading.at(connection, commit));
            if (read.prunedUpTo() <= commit) {
                return read.result();
            }
            if (commit == applied) {
                if (committer == Thread.currentThread() || deadline.hasPassed()) {
                    throw new StorageException("this runtime has fallen behind what the database keeps; try again");
                }
                askForCommit.run();
                Database.pause();
            }
        }
        throw new StorageException("the store is closed");
    }

    private void beat() {
        askForCommit.run();
        try {
            for (boolean more = true; more && !closed; ) {
                more = database.once(connection -> {
                    membership.renew(connection, applied, database.settings.lease());
                    membership.evictSilent(connection);
                    return membership.prune(connection);
                });
            }
        } catch (SQLException failure) {
            throw database.failure(failure);
        }
    }
}
