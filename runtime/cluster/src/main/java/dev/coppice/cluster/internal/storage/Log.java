package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.cluster.internal.storage.LogFormat.LoggedBatch;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The statements on the log of batches, which orders the commits of all runtimes. */
final class Log {
    /** The most rows by which a batch can lie after its base. */
    private static final int FARTHEST_PLACE = LogFormat.PASSABLE_BYTES / LogFormat.SHORTEST_BODY + 1;

    /** What the log did with a batch. */
    enum Outcome {
        STORED,
        /** Others have come first, and written something that it depends on, or too much to tell. That is final. */
        OVERTAKEN,
        NOT_YOUR_TURN
    }

    /** The tail has the batches that this one was stored behind, or if it was not stored, those that follow its base. */
    record Answer(Outcome outcome, Tail tail) {}

    /**
     * What follows a runtime's last batch.
     *
     * @param head the first commit of the newest durable batch, or {@link #NOT_IN_LOG} if the log lacks the runtime's batch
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
    private final String find;
    private final String makeDurable;
    private final String newestIsDurable;
    private final String prunedPast;
    private final String latestCheckpoint;

    Log(Schema schema, long clientId) {
        this.logOid = schema.logOid();
        this.clientId = clientId;
        this.append = schema.sql(
                "CALL {schema}.append(?, ?, ?, ?, ?, ?::integer[], ?::bytea[], ?, ?, ?, ?::integer[], ?, NULL, NULL, NULL)");
        this.poll = schema.sql("""
                SELECT head, batches, (SELECT max(last_commit) FROM {schema}.checkpoint WHERE last_commit <= ?)
                FROM {schema}.read_log(?, ?, ?, ?)""");
        this.find = schema.sql("""
                SELECT found.first_commit, (SELECT coalesce(string_agg(body, '' ORDER BY first_commit), '') FROM {schema}.log
                    WHERE first_commit > base.first_commit AND first_commit < found.first_commit)
                FROM {schema}.log base LEFT JOIN LATERAL (SELECT first_commit, id FROM {schema}.log
                    WHERE first_commit > base.first_commit ORDER BY first_commit LIMIT ?) found ON found.id = ?
                WHERE base.first_commit = ? AND base.id = ? AND base.tableoid::integer = ?""");
        this.makeDurable = schema.sql("CALL {schema}.make_durable(?)");
        this.newestIsDurable = schema.sql(
                "SELECT {schema}.is_durable((SELECT id FROM {schema}.log ORDER BY first_commit DESC LIMIT 1))");
        this.prunedPast = schema.sql(
                "SELECT '{schema}.log'::regclass::oid::integer = ? AND (SELECT min(first_commit) FROM {schema}.log) > ?");
        this.latestCheckpoint = schema.sql(
                "SELECT first_commit, last_commit, id FROM {schema}.checkpoint ORDER BY last_commit DESC LIMIT 1");
    }

    /** Offers a batch to the log. If that refuses it, the answer has up to the weight {@code room} of what was missed. */
    Answer append(Connection connection, Submission batch, long room) throws SQLException {
        LogFormat.Row row = batch.row();
        return Sql.one(
                connection,
                append,
                result -> new Answer(outcomeOf(result.getString(1)), tailOf(batch.base(), result, 2)),
                logOid,
                batch.base().firstCommit(),
                batch.base().id(),
                room,
                clientId,
                batch.neededHashes(),
                batch.neededRanges(),
                row.commits(),
                row.id(),
                row.weight(),
                row.hashes(),
                row.body());
    }

    Poll poll(Connection connection, BatchMark base, long room) throws SQLException {
        return Sql.one(
                connection,
                poll,
                row -> new Poll(tailOf(base, row, 1), row.getLong(3)),
                base.lastCommit(),
                logOid,
                base.firstCommit(),
                base.id(),
                room);
    }

    /**
     * Looks for a batch whose answer was lost. If it is in the log, makes it durable, and returns the answer that was due.
     *
     * @throws SQLException also if the log no longer has its base, so that there is no telling
     */
    Optional<Answer> find(Connection connection, Submission batch) throws SQLException {
        BatchMark base = batch.base();
        List<Tail> found = Sql.rows(
                connection,
                find,
                row -> tailOf(base, row, 1),
                FARTHEST_PLACE,
                batch.id(),
                base.firstCommit(),
                base.id(),
                logOid);
        if (found.isEmpty()) {
            throw new SQLException("the log no longer has the place of that batch");
        }
        if (found.get(0).head() == Tail.NOT_IN_LOG) {
            return Optional.empty();
        }
        Sql.run(connection, makeDurable, batch.id());
        return Optional.of(new Answer(Outcome.STORED, found.get(0)));
    }

    /** Says whether no batch is waiting for the disk or for a standby. */
    boolean isDurable(Connection connection) throws SQLException {
        return Sql.test(connection, newestIsDurable);
    }

    /** Says whether a batch is missing because it has been pruned, and not because the database has lost it. */
    boolean isPruned(Connection connection, BatchMark batch) throws SQLException {
        return Sql.test(connection, prunedPast, logOid, batch.firstCommit());
    }

    BatchMark latestCheckpoint(Connection connection) throws SQLException {
        return Sql.one(
                connection, latestCheckpoint, row -> new BatchMark(row.getLong(1), row.getLong(2), row.getLong(3)));
    }

    private static Outcome outcomeOf(String words) {
        return Outcome.valueOf(words.toUpperCase(Locale.ROOT).replace(' ', '_'));
    }

    private static Tail tailOf(BatchMark base, ResultSet row, int firstColumn) throws SQLException {
        long head = row.getLong(firstColumn);
        if (row.wasNull()) {
            return new Tail(Tail.NOT_IN_LOG, List.of());
        }
        byte[] batches = row.getBytes(firstColumn + 1);
        return new Tail(head, batches == null ? List.of() : LogFormat.decode(base, batches));
    }
}
