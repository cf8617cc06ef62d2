package dev.coppice.cluster.internal;

import dev.coppice.store.StorageException;
import java.sql.Connection;
import java.sql.SQLException;

/** The tables, which are the stored format. */
final class Schema {
    static final int FORMAT = 1;

    /** The first halves of the advisory locks that take two numbers. */
    static final int CREATION_LOCK = 0x436F7001;

    static final int PRUNING_LOCK = 0x436F7002;
    static final int KEY_LOCKS = 0x436F7003;
    static final int COMMIT_LOCK = 0x436F7004;

    /** The feed's index is on an expression, so that a statement chooses between it and the key by its spelling. */
    private static final String TABLES = """
            CREATE SCHEMA IF NOT EXISTS coppice;
            CREATE TABLE coppice.format (version integer NOT NULL);
            CREATE TABLE coppice.head (
                last_commit bigint NOT NULL, batch bigint NOT NULL, favoured bigint NOT NULL, favoured_until timestamptz NOT NULL);
            CREATE TABLE coppice.feed (number bigint PRIMARY KEY, batch bigint NOT NULL, bytes bigint NOT NULL);
            CREATE TABLE coppice.pruning (up_to bigint NOT NULL);
            CREATE TABLE coppice.member (
                id bigint PRIMARY KEY, applied bigint NOT NULL, last_batch bigint NOT NULL, lease_until timestamptz NOT NULL);
            CREATE TABLE coppice.node (
                key bytea NOT NULL, digest bytea NOT NULL, rest bytea NOT NULL, version bigint NOT NULL, attributes bytea,
                PRIMARY KEY (key, digest, version));
            CREATE INDEX node_feed ON coppice.node ((version + 0));
            INSERT INTO coppice.head VALUES (0, 0, 0, now());
            INSERT INTO coppice.feed VALUES (0, 0, 0);
            INSERT INTO coppice.pruning VALUES (0);
            INSERT INTO coppice.format VALUES (1)""";

    private Schema() {}

    /** Creates the tables if they are missing. Runtimes that start together take turns. */
    static void ensure(Connection connection, String place) throws SQLException {
        boolean exists = Sql.one(
                connection,
                "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(?, 0); SELECT count(*) > 0 FROM pg_tables WHERE schemaname = 'coppice' AND tablename = 'format'",
                row -> row.getBoolean(1),
                CREATION_LOCK);
        if (!exists) {
            Sql.run(connection, TABLES);
        }
        int format = Sql.one(connection, "SELECT version FROM coppice.format", row -> row.getInt(1));
        Sql.run(connection, "COMMIT");
        if (format > FORMAT) {
            throw new StorageException(place + " holds a store of format " + format
                    + ", and this version reads up to format " + FORMAT + "; use a newer Coppice");
        }
    }
}
