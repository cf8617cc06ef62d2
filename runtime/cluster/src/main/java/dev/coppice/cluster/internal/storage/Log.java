package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.cluster.internal.storage.LogFormat.LoggedBatch;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/** The statements on the log of batches, which orders the commits of all runtimes. */
final class Log {
    /**
     * What follows a runtime's last batch.
     *
     * @param head the first commit of the newest batch, or {@link #NOT_IN_LOG} if the log lacks the runtime's batch
     * @param batches the next few, or none if the very next is too large
     */
    record Tail(long head, List<LoggedBatch> batches) {
        static final long NOT_IN_LOG = -1;
    }

    /** A tail, and the last commit of the newest checkpoint that is not after the runtime's batch. */
    record Poll(Tail tail, long checkpoint) {}

    private final int logOid;
    private final long clientId;
    private final String append;
    private final String poll;
    private final String successor;
    private final String prunedPast;
    private final String latestCheckpoint;

    Log(Schema schema, long clientId) {
        this.logOid = schema.logOid();
        this.clientId = clientId;
        this.append = schema.sql("CALL {schema}.append(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, NULL, NULL)");
        this.poll = schema.sql("""
                SELECT head, batches, (SELECT max(last_commit) FROM {schema}.checkpoint WHERE last_commit <= ?)
                FROM {schema}.read_log(?, ?, ?, ?)""");
        this.successor = schema.sql("SELECT id FROM {schema}.log WHERE first_commit = ? AND tableoid::integer = ?");
        this.prunedPast = schema.sql(
                "SELECT '{schema}.log'::regclass::oid::integer = ? AND (SELECT min(first_commit) FROM {schema}.log) > ?");
        this.latestCheckpoint = schema.sql(
                "SELECT first_commit, last_commit, id FROM {schema}.checkpoint ORDER BY last_commit DESC LIMIT 1");
    }

    /**
     * Stores a batch if the base is still the newest and no other runtime has the turn, and returns nothing then.
     * Otherwise it returns what follows the base, up to the weight {@code room}.
     */
    Optional<Tail> append(Connection connection, BatchMark base, BatchMark batch, LogFormat.Row row, long room)
            throws SQLException {
        return Sql.one(
                connection,
                append,
                result -> result.getBoolean(1) ? Optional.empty() : Optional.of(tailOf(result, 2)),
                logOid,
                base.firstCommit(),
                base.id(),
                room,
                clientId,
                batch.lastCommit(),
                batch.id(),
                row.weight(),
                row.numbers(),
                row.kinds(),
                row.paths(),
                row.attributes());
    }

    Poll poll(Connection connection, BatchMark base, long room) throws SQLException {
        return Sql.one(
                connection,
                poll,
                row -> new Poll(tailOf(row, 1), row.getLong(3)),
                base.lastCommit(),
                logOid,
                base.firstCommit(),
                base.id(),
                room);
    }

    /** Returns the id of the batch that starts at a commit, unless there is none yet or it has been pruned. */
    Optional<Long> idOfBatchAt(Connection connection, long firstCommit) throws SQLException {
        return Sql.rows(connection, successor, row -> row.getLong(1), firstCommit, logOid).stream()
                .findFirst();
    }

    /** Says whether a batch is missing because it has been pruned, and not because the database has lost it. */
    boolean isPruned(Connection connection, BatchMark batch) throws SQLException {
        return Sql.test(connection, prunedPast, logOid, batch.firstCommit());
    }

    BatchMark latestCheckpoint(Connection connection) throws SQLException {
        return Sql.one(
                connection, latestCheckpoint, row -> new BatchMark(row.getLong(1), row.getLong(2), row.getLong(3)));
    }

    private static Tail tailOf(ResultSet row, int firstColumn) throws SQLException {
        long head = row.getLong(firstColumn);
        if (row.wasNull()) {
            return new Tail(Tail.NOT_IN_LOG, List.of());
        }
        byte[] batches = row.getBytes(firstColumn + 1);
        return new Tail(head, batches == null ? List.of() : LogFormat.decode(batches));
    }
}
