package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.ReservedSession;
import dev.coppice.cluster.internal.storage.Log.Tail;
import dev.coppice.cluster.internal.storage.LogFormat.LoggedBatch;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Hands the store the commits of other runtimes, in the order of the log. Only the committing thread uses it. */
final class Follower {
    /** Above this weight of recent writes, nothing more is followed or committed until a checkpoint has taken them. */
    private static final long MAX_RECENT_WEIGHT = 2 * Checkpoints.RECENT_WEIGHT;

    private final ReservedSession session;
    private final Log log;
    private final RecentWrites recent;
    private final NodeReader reader;
    private final Checkpoints checkpoints;
    private final StorageHealth health;

    /** The weight that may still be followed for the store's present batch, which holds all of it until it ends. */
    private long room;

    /** The batches that are being handed over, and what they replace, once the store has asked for any of that. */
    private List<LoggedBatch> inHand = List.of();

    private @Nullable ReplacedNodes replaced;

    /** A batch of which the store has followed only the start, because it failed at the next commit. */
    private @Nullable BatchMark unfinished;

    Follower(
            ReservedSession session,
            Log log,
            RecentWrites recent,
            NodeReader reader,
            Checkpoints checkpoints,
            StorageHealth health) {
        this.session = session;
        this.log = log;
        this.recent = recent;
        this.reader = reader;
        this.checkpoints = checkpoints;
        this.health = health;
    }

    /** Starts on a new batch of the store. */
    void begin() {
        room = Runtime.getRuntime().maxMemory() / 8;
    }

    long room() {
        return room;
    }

    /** Follows every commit that the database had when this was called. */
    void catchUp(Storage.Batch store) {
        follow(poll(), store);
    }

    /** Follows a tail of the log, and goes on until it reaches the head that the tail names. */
    void follow(Tail first, Storage.Batch store) {
        for (Tail tail = first; ; tail = poll()) {
            if (tail.head() == Tail.NOT_IN_LOG) {
                skipWhatIsPruned(store);
                catchUp(store);
                return;
            }
            checkUnfinishedBatchIsNextIn(tail);
            if (!tail.batches().isEmpty()) {
                handOver(tail.batches(), store);
            } else if (tail.head() > recent.position().batch().firstCommit()) {
                // The next batch does not fit this runtime's heap, so it goes by way of the node table.
                checkpoints.takeUpTo(tail.head());
                skipToLatestCheckpoint(store);
            }
            limitRecentWrites();
            if (recent.position().batch().firstCommit() >= first.head()) {
                return;
            }
        }
    }

    /** Brings the store to the end of a batch of the log, where its own can follow, and makes room for its writes. */
    void prepareToWrite(Storage.Batch store) {
        if (unfinished != null) {
            catchUp(store);
        }
        limitRecentWrites();
    }

    /** Waits for a checkpoint if the background has not kept up with the writes. */
    private void limitRecentWrites() {
        if (recent.weight() > MAX_RECENT_WEIGHT) {
            checkpoints.takeUpTo(recent.position().batch().firstCommit());
            poll(0);
        }
    }

    /** Reads a node for the committing thread, which while it follows asks for the nodes that are being replaced. */
    @Nullable
    StoredNode read(Fqn path) {
        if (inHand.isEmpty() || recent.find(path) != null) {
            return reader.read(path);
        }
        if (replaced == null) {
            replaced = new ReplacedNodes(reader, inHand);
        }
        return replaced.read(path);
    }

    /** Makes reads show a commit that the store has installed. */
    void show(Commit commit) {
        try {
            recent.add(commit);
        } catch (RuntimeException | Error halfDone) {
            throw health.stop("cannot hold commit " + commit.number() + " (" + halfDone + "); restart the runtime");
        }
    }

    private Tail poll() {
        return poll(room);
    }

    /** Fetches up to that weight of the log, and drops the recent writes that a checkpoint has taken. */
    private Tail poll(long weight) {
        Position position = recent.position();
        Log.Poll poll = session.retrying(connection -> log.poll(connection, position.batch(), weight));
        if (poll.tail().head() != Tail.NOT_IN_LOG) {
            if (poll.checkpoint() < position.checkpoint()) {
                throw health.stopAfterLossOf(position.batch());
            }
            recent.dropUpTo(poll.checkpoint());
        }
        return poll.tail();
    }

    /** Follows exactly these batches, which must be the next. */
    void handOver(List<LoggedBatch> batches, Storage.Batch store) {
        inHand = batches;
        try {
            for (LoggedBatch batch : batches) {
                unfinished = batch.mark();
                for (Commit commit : batch.commits()) {
                    if (commit.number() > recent.lastCommit()) {
                        store.follow(commit);
                        show(commit);
                        commit.writes()
                                .forEach(write -> room -= LogFormat.weight(write.path(), write.attributes().length));
                    }
                }
                recent.finishBatch(batch.mark());
                unfinished = null;
            }
        } finally {
            inHand = List.of();
            replaced = null;
        }
    }

    private void checkUnfinishedBatchIsNextIn(Tail tail) {
        if (unfinished != null
                && (tail.head() < unfinished.firstCommit()
                        || !(tail.batches().isEmpty()
                                || tail.batches().get(0).mark().equals(unfinished)))) {
            throw health.stopAfterLossOf(unfinished);
        }
    }

    private void skipWhatIsPruned(Storage.Batch store) {
        BatchMark last = recent.position().batch();
        if (!session.retrying(connection -> log.isPruned(connection, last))) {
            throw health.stopAfterLossOf(last);
        }
        skipToLatestCheckpoint(store);
    }

    private void skipToLatestCheckpoint(Storage.Batch store) {
        BatchMark checkpoint = session.retrying(log::latestCheckpoint);
        if (checkpoint.lastCommit() <= recent.lastCommit()) {
            throw health.stopAfterLossOf(recent.position().batch());
        }
        // First, so that the checkpoint is not pruned before this runtime has read on from it.
        checkpoints.renewLease(checkpoint.lastCommit());
        store.skipTo(checkpoint.lastCommit(), () -> recent.restartAt(checkpoint));
        unfinished = null;
    }
}
