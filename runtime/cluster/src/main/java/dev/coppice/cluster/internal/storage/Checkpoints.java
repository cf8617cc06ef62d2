package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.cluster.internal.database.SqlStates;
import dev.coppice.store.StorageException;
import dev.coppice.support.Deadline;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;

/**
 * Has the server copy the log into the node table, and prune what no live runtime needs. Any runtime may; the server lets one
 * at a time, and does all the work itself.
 */
final class Checkpoints {
    /** A checkpoint is due when a runtime holds this weight of recent writes, in which each node counts once. */
    static final long RECENT_WEIGHT = 8 << 20;

    /**
     * The most weight of the log that one checkpoint takes. One is also due when that much is waiting, since a runtime that starts has
     * to read it. It is larger than the other limit because a checkpoint costs most for each node, and little for each write.
     */
    private static final long STEP_WEIGHT = 64 << 20;

    /** The weight at which a checkpoint is due for a caller that waits for it. */
    private static final long AT_ONCE = 0;

    private final Database database;
    private final int logOid;
    private final String take;
    private final String prune;
    private final String renewLease;

    Checkpoints(Database database, Schema schema) {
        this.database = database;
        this.logOid = schema.logOid();
        this.take = schema.sql("CALL {schema}.take_checkpoint(?, ?, ?, ?, ?, NULL)");
        this.prune = schema.sql("CALL {schema}.prune(?, NULL)");
        this.renewLease = schema.sql("CALL {schema}.renew_lease(?, ?, ?, ?)");
    }

    /** Takes a checkpoint if one is due and nobody else is at it, and says whether it did. */
    boolean takeIfDue(long firstCommitOfLastBatch, long recentWeight) throws SQLException {
        // The server has the last word, since another runtime may just have taken these recent writes.
        long dueAt = recentWeight > RECENT_WEIGHT ? RECENT_WEIGHT : STEP_WEIGHT;
        return database.once(connection -> takeStep(connection, firstCommitOfLastBatch, dueAt));
    }

    /**
     * Returns once a checkpoint includes the batch that starts at that commit.
     *
     * @throws StorageException if the database fails, or one step takes longer than a lease
     */
    void takeUpTo(long firstCommit) {
        Duration lease = database.settings().lease();
        Deadline deadline = Deadline.after(database.settings().timeout());
        Deadline patienceWithOthers =
                Deadline.after(lease.plus(database.settings().timeout()));
        while (true) {
            try {
                if (!database.once(connection -> takeStep(connection, firstCommit, AT_ONCE))) {
                    return;
                }
            } catch (SQLException failure) {
                database.pauseOrGiveUp(failure, SqlStates.isLockTimeout(failure) ? patienceWithOthers : deadline);
            }
        }
    }

    /** Prunes the oldest checkpoint if it can, and says whether it did. */
    boolean pruneStep() throws SQLException {
        return database.once(connection -> {
            database.allowExtraTime(connection, database.settings().lease());
            return Sql.test(connection, prune, logOid);
        });
    }

    /** Keeps what a runtime at that commit needs from being pruned, for the length of a lease. */
    void renewLease(long followed) {
        database.retrying(
                connection -> setLease(connection, followed, database.settings().lease()));
    }

    boolean setLease(Connection connection, long followed, Duration length) throws SQLException {
        return Sql.run(connection, renewLease, logOid, database.clientId(), followed, length.toMillis());
    }

    private boolean takeStep(Connection connection, long upTo, long dueAt) throws SQLException {
        Duration lease = database.settings().lease();
        database.allowExtraTime(connection, lease);
        return Sql.test(connection, take, logOid, upTo, STEP_WEIGHT, dueAt, lease.toMillis() / 3);
    }
}
