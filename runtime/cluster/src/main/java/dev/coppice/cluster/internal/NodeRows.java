package dev.coppice.cluster.internal;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Page;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The statements on the versions of nodes. Each read also reports how far they have been pruned, in the same snapshot
 * of the database, so that a result that pruning has spoilt is never taken for a true one.
 */
final class NodeRows {
    private static final int PAGE_BYTES = 1 << 20;
    private static final int FEED_COMMITS = 500;
    private static final int FEED_BYTES = 4 << 20;
    private static final int ROW_OVERHEAD = 400;

    /** The tables change faster than their statistics, and a plan that ignores the order of an index reads them whole. */
    private static final String BY_INDEX = """
            SELECT set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
                set_config('jit', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true);
            """;

    private static final String READ = BY_INDEX + """
            SELECT up_to, version, attributes FROM coppice.pruning LEFT JOIN (
                SELECT version, attributes FROM coppice.node WHERE key = ? AND digest = ? AND version <= ?
                ORDER BY key DESC, digest DESC, version DESC LIMIT 1) newest ON true""";

    private static final String SCAN_IN_A_DIRECTION = BY_INDEX + """
            SELECT up_to, version, CASE WHEN before < ? THEN attributes END, key || rest, before >= ?
            FROM coppice.pruning LEFT JOIN (
                SELECT *, coalesce(sum(length(attributes)) OVER (ORDER BY key {direction}, rest {direction} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) AS before
                FROM (SELECT DISTINCT ON (key, rest) key, rest, version, attributes FROM coppice.node
                    WHERE key BETWEEN ? AND ? AND key || rest >= ? AND key || rest < ? AND version <= ?
                    ORDER BY key {direction}, rest {direction}, version DESC LIMIT ?) newest) page ON true
            ORDER BY key {direction}, rest {direction}""";

    private static final String SCAN = SCAN_IN_A_DIRECTION.replace("{direction}", "ASC");
    private static final String SCAN_BACKWARD = SCAN_IN_A_DIRECTION.replace("{direction}", "DESC");

    private static final String FEED = """
            SELECT up_to, n.version, n.attributes, n.key || n.rest, last_commit, old.version,
                CASE WHEN length(old.attributes) <= 4096 THEN old.attributes END, old.attributes IS NOT NULL OR NOT detailed,
                head.batch, page.batch, (SELECT batch FROM coppice.feed WHERE number = ?), favoured, favoured_until > clock_timestamp()
            FROM coppice.head CROSS JOIN coppice.pruning
            LEFT JOIN (SELECT number, batch, bytes, sum(bytes) OVER (ORDER BY number) AS total,
                    ? OR sum(bytes) OVER (ORDER BY number) > 32768 AS detailed
                FROM (SELECT * FROM coppice.feed WHERE number > ? ORDER BY number LIMIT ?) next) page
                ON total - bytes < ? AND total < ?
            LEFT JOIN LATERAL (SELECT * FROM coppice.node WHERE version + 0 = page.number OFFSET 0) n ON true
            LEFT JOIN LATERAL (SELECT version, attributes FROM coppice.node o
                WHERE detailed AND o.key = n.key AND o.digest = n.digest AND o.version < n.version
                ORDER BY key DESC, digest DESC, version DESC LIMIT 1) old ON true
            ORDER BY n.version, n.key""";

    /** The advisory lock is only the queue for the head row. It passes from one waiter to the next with less work. */
    private static final String LOCK_HEAD = "BEGIN;" + BY_INDEX + """
            SELECT set_config('idle_in_transaction_session_timeout', ?, true), set_config('application_name', ?, true),
                CASE WHEN current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', true) END;
            SELECT FROM coppice.head WHERE (SELECT pg_advisory_xact_lock(?, 0)) IS NOT NULL FOR UPDATE;
            """;

    /** One statement, since the other runtimes wait for it. */
    private static final String STORE = """
            WITH nodes AS (INSERT INTO coppice.node SELECT key, digest, rest, version, CASE WHEN present THEN attributes END
                    FROM unnest(?::bytea[], ?::bytea[], ?::bytea[], ?::bigint[], ?::bytea[], ?::boolean[]) AS given (key, digest, rest, version, attributes, present)),
                feed AS (INSERT INTO coppice.feed SELECT number, ?, bytes FROM unnest(?::bigint[], ?::bigint[]) AS given (number, bytes)),
                head AS (UPDATE coppice.head SET last_commit = ?, batch = ?),
                member AS (INSERT INTO coppice.member VALUES (?, ?, ?, now()) ON CONFLICT (id) DO UPDATE SET last_batch = excluded.last_batch)
            SELECT pg_notify(?, ?);
            COMMIT""";

    /** A result, which is true only for a reader who is not behind {@code prunedUpTo}. */
    record Read<T>(long prunedUpTo, T result) {}

    /** A commit, with the random number of its batch, which tells it from another of its number after the database lost it. */
    record Mark(long commit, long batch) {}

    /** One write of a commit. It has the node that it replaced, unless there was none, or that is large or was not asked for. */
    record Fed(Mark mark, Commit.Write write, Optional<StoredNode> replaced) {}

    /**
     * The writes of the first few commits after some commit.
     *
     * @param batchBefore the batch of that commit, as the database has it
     * @param favoured the runtime for which the others are to hold their commits back, if any
     */
    record Feed(Mark head, long batchBefore, OptionalLong favoured, List<Fed> writes) {}

    private NodeRows() {}

    static Read<Optional<StoredNode>> read(Connection connection, Fqn path, long at) throws SQLException {
        RowKey row = RowKey.of(path);
        return Sql.one(
                connection,
                READ,
                found -> new Read<>(found.getLong(1), nodeOf(path, found, 2)),
                row.key(),
                row.digest(),
                at);
    }

    static Read<Page> scan(Connection connection, Fqn from, Fqn to, int limit, boolean backward, long at)
            throws SQLException {
        record Found(long pruned, @Nullable Fqn path, Optional<StoredNode> node, boolean beyondPage) {}
        PathKeys.Decoder keys = new PathKeys.Decoder();
        List<Found> rows = Sql.rows(
                connection,
                backward ? SCAN_BACKWARD : SCAN,
                row -> {
                    byte[] key = row.getBytes(4);
                    Fqn path = key == null ? null : keys.decode(key);
                    return new Found(
                            row.getLong(1),
                            path,
                            path == null ? Optional.empty() : nodeOf(path, row, 2),
                            row.getBoolean(5));
                },
                PAGE_BYTES,
                PAGE_BYTES,
                RowKey.of(from).key(),
                RowKey.of(to).key(),
                PathKeys.encode(from),
                PathKeys.encode(to),
                at,
                limit + 1L);
        int taken = (int)
                rows.stream().limit(limit).takeWhile(row -> !row.beyondPage).count();
        List<StoredNode> nodes =
                rows.stream().limit(taken).flatMap(row -> row.node.stream()).toList();
        // A range includes its start and not its end, so a backward scan goes on below the last row that it took.
        Fqn next = taken < rows.size() ? rows.get(backward ? taken - 1 : taken).path : null;
        return new Read<>(rows.get(0).pruned, new Page(nodes, next));
    }

    /**
     * Returns no writes if even the first commit has more bytes than {@code room}. With a database to commit to, it first
     * starts a transaction that keeps all other commits out until it ends or the lease does.
     *
     * @param withReplaced whether to look up what the writes replaced. Past the first few it always does, so that a wrong
     *     guess costs only a few reads.
     */
    static Read<Feed> feed(
            Connection connection, long after, long room, boolean withReplaced, @Nullable Database committing)
            throws SQLException {
        PathKeys.Decoder keys = new PathKeys.Decoder();
        List<Fed> writes = new ArrayList<>();
        Sql.RowReader<Read<Feed>> reader = row -> {
            if (row.getBytes(4) != null) {
                writes.add(fedOf(keys, row));
            }
            OptionalLong favoured = row.getBoolean(13) ? OptionalLong.of(row.getLong(12)) : OptionalLong.empty();
            return new Read<>(
                    row.getLong(1),
                    new Feed(new Mark(row.getLong(5), row.getLong(9)), row.getLong(11), favoured, writes));
        };
        return committing == null
                ? Sql.one(
                        connection, BY_INDEX + FEED, reader, after, withReplaced, after, FEED_COMMITS, FEED_BYTES, room)
                : Sql.one(
                        connection,
                        LOCK_HEAD + FEED,
                        reader,
                        Long.toString(committing.settings.lease().toMillis()),
                        "Coppice commit " + committing.runtime,
                        Schema.COMMIT_LOCK,
                        after,
                        withReplaced,
                        after,
                        FEED_COMMITS,
                        FEED_BYTES,
                        room);
    }

    /** Roughly what a runtime needs to hold it. */
    static long bytesOf(Commit.Write write) {
        return ROW_OVERHEAD + 2L * write.attributes().length;
    }

    /** Ends the transaction that {@link #feed} started. The batch number stays behind as the proof that it committed. */
    static void store(Connection connection, List<Commit> commits, long runtime, long batch) throws SQLException {
        List<Commit.Write> writes =
                commits.stream().flatMap(commit -> commit.writes().stream()).toList();
        List<RowKey> keys =
                writes.stream().map(write -> RowKey.of(write.path())).toList();
        long last = commits.get(commits.size() - 1).number();
        Sql.run(
                connection,
                STORE,
                keys.stream().map(RowKey::key).toArray(byte[][]::new),
                keys.stream().map(RowKey::digest).toArray(byte[][]::new),
                keys.stream().map(RowKey::rest).toArray(byte[][]::new),
                commits.stream()
                        .flatMapToLong(commit -> commit.writes().stream().mapToLong(write -> commit.number()))
                        .toArray(),
                writes.stream().map(Commit.Write::attributes).toArray(byte[][]::new),
                writes.stream().map(write -> write.kind() != Commit.Kind.REMOVE).toArray(Boolean[]::new),
                batch,
                commits.stream().mapToLong(Commit::number).toArray(),
                commits.stream()
                        .mapToLong(commit -> commit.writes().stream()
                                .mapToLong(NodeRows::bytesOf)
                                .sum())
                        .toArray(),
                last,
                batch,
                runtime,
                last,
                batch,
                PostgresStorage.CHANNEL,
                Long.toString(last));
    }

    private static Fed fedOf(PathKeys.Decoder keys, ResultSet row) throws SQLException {
        Fqn path = keys.decode(row.getBytes(4));
        byte[] attributes = row.getBytes(3);
        Optional<StoredNode> replaced = nodeOf(path, row, 6);
        Commit.Kind kind =
                attributes == null ? Commit.Kind.REMOVE : row.getBoolean(8) ? Commit.Kind.UPDATE : Commit.Kind.CREATE;
        return new Fed(
                new Mark(row.getLong(2), row.getLong(10)),
                new Commit.Write(kind, path, attributes == null ? new byte[0] : attributes),
                replaced);
    }

    private static Optional<StoredNode> nodeOf(Fqn path, ResultSet row, int versionColumn) throws SQLException {
        byte[] attributes = row.getBytes(versionColumn + 1);
        return attributes == null
                ? Optional.empty()
                : Optional.of(new StoredNode(path, row.getLong(versionColumn), attributes));
    }
}
