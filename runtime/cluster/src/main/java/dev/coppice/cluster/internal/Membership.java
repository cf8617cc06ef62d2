package dev.coppice.cluster.internal;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;

/** A runtime's row among the members, by which it keeps the versions that it reads from being pruned. */
final class Membership {
    /** Old versions go in steps, so that no one transaction grows large. */
    private static final int PRUNE_COMMITS = 20_000;

    private static final String RENEW = """
            INSERT INTO coppice.member VALUES (?, ?, 0, now() + ? * interval '1 millisecond')
            ON CONFLICT (id) DO UPDATE SET applied = excluded.applied, lease_until = excluded.lease_until""";

    private static final String HORIZON = """
            BEGIN;
            SELECT set_config('idle_in_transaction_session_timeout', ?, true), set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true);
            SELECT pg_try_advisory_xact_lock(?, 0), up_to, (SELECT min(applied) FROM coppice.member WHERE lease_until > now())
            FROM coppice.pruning""";

    private static final String PRUNE = """
            DELETE FROM coppice.node o
            USING (SELECT DISTINCT ON (key, digest) key, digest, version, attributes IS NULL AS removed FROM coppice.node
                WHERE version + 0 > ? AND version + 0 <= ? ORDER BY key, digest, version DESC) n
            WHERE o.key = n.key AND o.digest = n.digest AND o.version < n.version + n.removed::integer;
            DELETE FROM coppice.feed WHERE number < ?;
            UPDATE coppice.pruning SET up_to = greatest(up_to, ?);
            DELETE FROM coppice.member WHERE lease_until < now() - interval '2 days';
            COMMIT""";

    /** A runtime that stops in the middle of a message is never idle, so the server's own time-out does not end it. */
    private static final String EVICT = """
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity JOIN coppice.member ON application_name = 'Coppice commit ' || id
            WHERE lease_until < now() AND datname = current_database() AND pg_has_role(usesysid, 'USAGE')""";

    private static final String FAVOUR = """
            UPDATE coppice.head SET favoured = ?, favoured_until = clock_timestamp() + ? * interval '1 millisecond'
            WHERE favoured = ? OR favoured_until < clock_timestamp() RETURNING favoured""";

    private final Database database;

    Membership(Database database) {
        this.database = database;
    }

    /** Returns the commit to start from. */
    NodeRows.Mark join(Connection connection) throws SQLException {
        NodeRows.Mark head = Sql.one(
                connection,
                "SELECT last_commit, batch FROM coppice.head",
                row -> new NodeRows.Mark(row.getLong(1), row.getLong(2)));
        renew(connection, head.commit(), database.settings.lease());
        return head;
    }

    /** Ends the commits of runtimes whose lease has run out. */
    void evictSilent(Connection connection) throws SQLException {
        Sql.run(connection, EVICT);
    }

    /** Has the others hold their commits back for a time, unless another runtime is being favoured, and says which. */
    boolean favour(Connection connection, Duration patience) throws SQLException {
        return !Sql.rows(connection, FAVOUR, row -> true, database.runtime, patience.toMillis(), database.runtime)
                .isEmpty();
    }

    void renew(Connection connection, long applied, Duration lease) throws SQLException {
        Sql.run(connection, RENEW, database.runtime, applied, lease.toMillis());
    }

    /** Removes versions that no live member can read, and says whether there are more. One runtime prunes at a time. */
    boolean prune(Connection connection) throws SQLException {
        record Horizon(boolean mine, long from, long to) {}
        Horizon horizon = Sql.one(
                connection,
                HORIZON,
                row -> new Horizon(row.getBoolean(1), row.getLong(2), row.getLong(3)),
                Long.toString(database.settings.lease().toMillis()),
                Schema.PRUNING_LOCK);
        long to = Math.min(horizon.to, horizon.from + PRUNE_COMMITS);
        if (!horizon.mine || to <= horizon.from) {
            Sql.run(connection, "ROLLBACK");
            return false;
        }
        Sql.run(connection, PRUNE, horizon.from, to, to, to);
        return to < horizon.to;
    }

    /**
     * Says whether a batch whose answer was lost has committed. Locking the head waits for its transaction, if that is
     * still running.
     */
    boolean hasCommitted(Connection connection, long batch) throws SQLException {
        return Sql.rows(
                        connection,
                        "SELECT FROM coppice.head FOR UPDATE; SELECT last_batch FROM coppice.member WHERE id = ?",
                        row -> row.getLong(1),
                        database.runtime)
                .contains(batch);
    }
}
