package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Reads the versions that checkpoints have written, as of a runtime's position.
 *
 * <p>Each statement checks, in the snapshot that it reads from, that the database still has that position. If not, the
 * method returns nothing. So neither pruning nor a restore can pass off other data as the runtime's.
 */
final class NodeTable {
    static final int PAGE_BYTES = 1 << 20;

    private static final int MANY_NODES_BYTES = 4 << 20;

    private static final String POSITION = """
            (SELECT EXISTS (SELECT FROM {schema}.log WHERE first_commit = ? AND id = ? AND tableoid::integer = ?)
                AND EXISTS (SELECT FROM {schema}.checkpoint WHERE last_commit BETWEEN ? AND ?) AS valid OFFSET 0) checked
            """;

    /** Picks the row of a node that exists as of a commit. */
    private static final String IS_CURRENT = """
            version <= ? AND attributes IS NOT NULL AND NOT EXISTS (
                SELECT FROM {schema}.node_version
                WHERE key = node.key AND digest = node.digest AND version > node.version AND version <= ? OFFSET 0)""";

    private static final String READ = """
            SELECT valid, version, attributes FROM {position} LEFT JOIN (
                SELECT version, attributes FROM {schema}.node_version WHERE key = ? AND digest = ? AND version <= ?
                ORDER BY key DESC, digest DESC, version DESC LIMIT 1) newest ON true""";

    private static final String READ_MANY = """
            SELECT valid, version, attributes, place FROM {position} LEFT JOIN (
                SELECT place, version, attributes,
                    sum(coalesce(length(attributes), 0)) OVER (ORDER BY place) - coalesce(length(attributes), 0) AS before
                FROM unnest(?::bytea[], ?::bytea[]) WITH ORDINALITY wanted (key, digest, place) LEFT JOIN LATERAL (
                    SELECT version, attributes FROM {schema}.node_version
                    WHERE key = wanted.key AND digest = wanted.digest AND version <= ?
                    ORDER BY key DESC, digest DESC, version DESC LIMIT 1) newest ON true) nodes ON before < ?""";

    /**
     * Rows past the page's bytes come without attributes, and only show that there are more. The innermost query asks for no
     * order that the primary key lacks, since the planner would otherwise sort the whole range for each page. Long paths with
     * the same key are its ties.
     */
    private static final String SCAN = """
            SELECT valid, version, CASE WHEN before < ? THEN attributes END, key || rest FROM (
                SELECT *, sum(length(attributes)) OVER (ORDER BY key {direction}, rest {direction}) - length(attributes) AS before
                FROM (SELECT * FROM (
                        SELECT key, rest, version, attributes FROM {schema}.node_version node
                        WHERE key BETWEEN ? AND ? AND key || rest >= ? AND key || rest < ? AND {is_current}
                        ORDER BY key {direction} FETCH FIRST (?) ROWS WITH TIES) newest
                    ORDER BY key {direction}, rest {direction} LIMIT ?) present) page
            RIGHT JOIN {position} ON true""";

    /** Rows past {@link #MANY_NODES_BYTES} come with nothing but the place of their range, and so show that it is incomplete. */
    private static final String SCAN_MANY = """
            SELECT valid, version, CASE WHEN fits THEN attributes END, CASE WHEN fits THEN path END, place FROM {position} LEFT JOIN (
                SELECT place, version, attributes, path,
                    sum(length(path) + length(attributes)) OVER (ROWS UNBOUNDED PRECEDING) <= ? AS fits
                FROM unnest(?::bytea[], ?::bytea[], ?::bytea[], ?::bytea[])
                        WITH ORDINALITY wanted (first_key, last_key, first_path, end_path, place),
                    LATERAL (SELECT key || rest AS path, version, attributes FROM {schema}.node_version node
                        WHERE key BETWEEN first_key AND last_key AND key || rest >= first_path AND key || rest < end_path
                            AND {is_current}
                        LIMIT ?) few) nodes ON true""";

    /** The first nodes of a range, in no order, and whether others follow them. */
    record Nodes(List<StoredNode> nodes, boolean more) {}

    private record Found<T>(boolean positionIsValid, T value) {}

    private final int logOid;
    private final String read;
    private final String readMany;
    private final String scanForward;
    private final String scanBackward;
    private final String scanMany;

    NodeTable(Schema schema) {
        this.logOid = schema.logOid();
        this.read = statement(READ, schema);
        this.readMany = statement(READ_MANY, schema);
        String scan = statement(SCAN, schema);
        this.scanForward = scan.replace("{direction}", "ASC");
        this.scanBackward = scan.replace("{direction}", "DESC");
        this.scanMany = statement(SCAN_MANY, schema);
    }

    Optional<Map<Fqn, Optional<StoredNode>>> read(Connection connection, Position at, Fqn path) throws SQLException {
        RowKey key = RowKey.of(path);
        Found<Optional<StoredNode>> found = Sql.one(
                connection,
                read,
                row -> new Found<>(row.getBoolean(1), nodeOf(path, row)),
                join(parametersOf(at), key.key(), key.digest(), at.batch().lastCommit()));
        return found.positionIsValid ? Optional.of(Map.of(path, found.value)) : Optional.empty();
    }

    /** Reads the first path, and as many of the others as fit a few megabytes. */
    Optional<Map<Fqn, Optional<StoredNode>>> readMany(Connection connection, Position at, List<Fqn> paths)
            throws SQLException {
        List<RowKey> keys = paths.stream().map(RowKey::of).toList();
        Map<Fqn, Optional<StoredNode>> nodes = new HashMap<>();
        List<Boolean> valid = Sql.rows(
                connection,
                readMany,
                row -> {
                    Fqn path = paths.get((int) row.getLong(4) - 1);
                    nodes.put(path, nodeOf(path, row));
                    return row.getBoolean(1);
                },
                join(
                        parametersOf(at),
                        arrayOf(keys, RowKey::key),
                        arrayOf(keys, RowKey::digest),
                        at.batch().lastCommit(),
                        MANY_NODES_BYTES));
        return valid.get(0) ? Optional.of(nodes) : Optional.empty();
    }

    /** Returns at least one node unless the range has none, and at most one more than the limit. */
    Optional<Nodes> scan(Connection connection, Position at, Fqn from, Fqn to, long limit, boolean backward)
            throws SQLException {
        PathKeys.Decoder keys = new PathKeys.Decoder();
        List<StoredNode> nodes = new ArrayList<>();
        Object[] range = {
            PAGE_BYTES,
            RowKey.of(from).key(),
            RowKey.of(to).key(),
            PathKeys.encode(from),
            PathKeys.encode(to),
            at.batch().lastCommit(),
            at.batch().lastCommit(),
            limit + 1,
            limit + 1
        };
        List<Found<Boolean>> rows = Sql.rows(
                connection,
                backward ? scanBackward : scanForward,
                row -> {
                    byte[] key = row.getBytes(4);
                    if (key != null) {
                        nodeOf(keys.decode(key), row).ifPresent(nodes::add);
                    }
                    return new Found<>(row.getBoolean(1), key != null);
                },
                join(range, parametersOf(at)));
        long inRange = rows.stream().filter(Found::value).count();
        return rows.get(0).positionIsValid
                ? Optional.of(new Nodes(nodes, inRange > limit || inRange > nodes.size()))
                : Optional.empty();
    }

    /** Returns all nodes of each range, by its start. It leaves out a range that has more than the limit, or does not fit a few megabytes. */
    Optional<Map<Fqn, List<StoredNode>>> scanMany(Connection connection, Position at, Map<Fqn, Fqn> ranges, int limit)
            throws SQLException {
        List<Fqn> starts = List.copyOf(ranges.keySet());
        List<Fqn> ends = starts.stream().map(ranges::get).toList();
        Map<Fqn, List<StoredNode>> complete = new HashMap<>();
        starts.forEach(start -> complete.put(start, new ArrayList<>()));
        PathKeys.Decoder keys = new PathKeys.Decoder();
        List<Boolean> valid = Sql.rows(
                connection,
                scanMany,
                row -> {
                    int place = (int) row.getLong(5);
                    List<StoredNode> nodes = place == 0 ? null : complete.get(starts.get(place - 1));
                    byte[] path = row.getBytes(4);
                    if (nodes != null && path != null && nodes.size() < limit) {
                        nodes.add(nodeOf(keys.decode(path), row).orElseThrow());
                    } else if (nodes != null) {
                        complete.remove(starts.get(place - 1));
                    }
                    return row.getBoolean(1);
                },
                join(
                        parametersOf(at),
                        MANY_NODES_BYTES,
                        arrayOf(starts, path -> RowKey.of(path).key()),
                        arrayOf(ends, path -> RowKey.of(path).key()),
                        arrayOf(starts, PathKeys::encode),
                        arrayOf(ends, PathKeys::encode),
                        at.batch().lastCommit(),
                        at.batch().lastCommit(),
                        limit + 1));
        return valid.get(0) ? Optional.of(complete) : Optional.empty();
    }

    private static String statement(String template, Schema schema) {
        return schema.sql(template.replace("{position}", POSITION).replace("{is_current}", IS_CURRENT));
    }

    private static <T> byte[][] arrayOf(List<T> items, Function<T, byte[]> bytes) {
        return items.stream().map(bytes).toArray(byte[][]::new);
    }

    private Object[] parametersOf(Position at) {
        BatchMark batch = at.batch();
        return new Object[] {batch.firstCommit(), batch.id(), logOid, at.checkpoint(), batch.lastCommit()};
    }

    private static Object[] join(Object[] first, Object... rest) {
        return Stream.concat(Stream.of(first), Stream.of(rest)).toArray();
    }

    private static Optional<StoredNode> nodeOf(Fqn path, ResultSet row) throws SQLException {
        byte[] attributes = row.getBytes(3);
        return attributes == null ? Optional.empty() : Optional.of(new StoredNode(path, row.getLong(2), attributes));
    }
}
