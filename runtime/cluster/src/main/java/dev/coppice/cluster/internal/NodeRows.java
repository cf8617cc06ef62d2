package dev.coppice.cluster.internal;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Page;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The statements on the versions of nodes. Each read also reports how far they have been pruned, in the same snapshot
 * of the database, so that a result that pruning has spoilt is never taken for a true one.
 */
final class NodeRows {
    private static final int PAGE_BYTES = 1 << 20;
    private static final int FEED_COMMITS = 500;

    /** The tables change faster than their statistics, and a plan that ignores the order of an index reads them whole. */
    private static final String BY_INDEX = """
            SELECT set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
                set_config('jit', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true);
            """;

    private static final String READ = BY_INDEX + """
            SELECT up_to, version, attributes FROM coppice.pruning LEFT JOIN (
                SELECT version, attributes FROM coppice.node WHERE key = ? AND digest = ? AND version + 0 <= ?
                ORDER BY key DESC, digest DESC, version DESC LIMIT 1) newest ON true""";

    private static final String SCAN = BY_INDEX + """
            SELECT up_to, version, CASE WHEN before < ? THEN attributes END, key || rest, before >= ?
            FROM coppice.pruning LEFT JOIN (
                SELECT *, coalesce(sum(length(attributes)) OVER (ORDER BY key, rest ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW), 0) AS before
                FROM (SELECT DISTINCT ON (key, rest) key, rest, version, attributes FROM coppice.node
                    WHERE key BETWEEN ? AND ? AND key || rest >= ? AND key || rest < ? AND version + 0 <= ?
                    ORDER BY key, rest, version DESC LIMIT ?) newest) page ON true
            ORDER BY key, rest""";

    private static final String FEED = BY_INDEX + """
            SELECT up_to, n.version, n.attributes, n.key || n.rest, last_commit, old.version, old.attributes
            FROM coppice.head CROSS JOIN coppice.pruning
            LEFT JOIN coppice.node n ON n.version > ? AND n.version <= ?
            LEFT JOIN LATERAL (SELECT version, attributes FROM coppice.node o
                WHERE o.key = n.key AND o.digest = n.digest AND o.version + 0 < n.version
                ORDER BY key DESC, digest DESC, version DESC LIMIT 1) old ON true
            ORDER BY n.version, n.key""";

    private static final String LOCK_HEAD = """
            BEGIN;
            SELECT set_config('idle_in_transaction_session_timeout', ?, true);
            SELECT FROM coppice.head FOR UPDATE;
            """;

    private static final String STORE = """
            INSERT INTO coppice.node SELECT key, digest, rest, version, CASE WHEN present THEN attributes END
                FROM unnest(?::bytea[], ?::bytea[], ?::bytea[], ?::bigint[], ?::bytea[], ?::boolean[]) AS given (key, digest, rest, version, attributes, present);
            UPDATE coppice.head SET last_commit = ?;
            INSERT INTO coppice.member VALUES (?, ?, ?, now()) ON CONFLICT (id) DO UPDATE SET last_batch = excluded.last_batch;
            SELECT pg_notify(?, ?), CASE WHEN current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', true) END;
            COMMIT""";

    /** A result, which is true only for a reader who is not behind {@code prunedUpTo}. */
    record Read<T>(long prunedUpTo, T result) {}

    /** One write of a commit, with what it replaced. */
    record Fed(long commit, Commit.Write write, Optional<StoredNode> replaced) {}

    /** The last commit of all, and the writes of the first few after some commit. */
    record Feed(long head, List<Fed> writes) {}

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

    static Read<Page> scan(Connection connection, Fqn from, Fqn to, int limit, long at) throws SQLException {
        record Found(long pruned, @Nullable Fqn path, Optional<StoredNode> node, boolean beyondPage) {}
        PathKeys.Decoder keys = new PathKeys.Decoder();
        List<Found> rows = Sql.rows(
                connection,
                SCAN,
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
        return new Read<>(rows.get(0).pruned, new Page(nodes, taken < rows.size() ? rows.get(taken).path : null));
    }

    /** With a lease, it first starts a transaction that keeps all other commits out until it ends or the lease does. */
    static Read<Feed> feed(Connection connection, long after, @Nullable Duration lease) throws SQLException {
        record Found(long pruned, long head, Optional<Fed> write) {}
        PathKeys.Decoder keys = new PathKeys.Decoder();
        Sql.RowReader<Found> reader = row -> new Found(
                row.getLong(1),
                row.getLong(5),
                row.getBytes(4) == null ? Optional.empty() : Optional.of(fedOf(keys, row)));
        List<Found> rows = lease == null
                ? Sql.rows(connection, FEED, reader, after, after + FEED_COMMITS)
                : Sql.rows(
                        connection,
                        LOCK_HEAD + FEED,
                        reader,
                        Long.toString(lease.toMillis()),
                        after,
                        after + FEED_COMMITS);
        return new Read<>(
                rows.get(0).pruned,
                new Feed(
                        rows.get(0).head,
                        rows.stream().flatMap(row -> row.write.stream()).toList()));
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
                last,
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
        Commit.Kind kind = attributes == null
                ? Commit.Kind.REMOVE
                : replaced.isPresent() ? Commit.Kind.UPDATE : Commit.Kind.CREATE;
        return new Fed(
                row.getLong(2), new Commit.Write(kind, path, attributes == null ? new byte[0] : attributes), replaced);
    }

    private static Optional<StoredNode> nodeOf(Fqn path, ResultSet row, int versionColumn) throws SQLException {
        byte[] attributes = row.getBytes(versionColumn + 1);
        return attributes == null
                ? Optional.empty()
                : Optional.of(new StoredNode(path, row.getLong(versionColumn), attributes));
    }
}
