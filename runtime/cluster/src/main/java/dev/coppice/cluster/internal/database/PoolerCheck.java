package dev.coppice.cluster.internal.database;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/**
 * Detects a pooler that lends server sessions by the transaction. Advisory locks belong to a session, so behind one, two
 * runtimes could hold the same lock.
 */
final class PoolerCheck {
    private static final int ROUNDS = 3;

    private PoolerCheck() {}

    /**
     * Throws unless each connection keeps one server process to itself. A pooler that lends the session it got back last
     * gives both the same one. A pooler that lends them in turn gives one connection two different ones.
     */
    static void refuseSharedSessions(Connection one, Connection other) throws SQLException {
        int ofOne = serverProcessOf(one);
        boolean separate = serverProcessOf(one) == ofOne;
        int ofOther = serverProcessOf(other);
        separate &= ofOther != ofOne;
        for (int round = 0; separate && round < ROUNDS; round++) {
            separate = serverProcessOf(other) == ofOther && serverProcessOf(one) == ofOne;
        }
        if (!separate) {
            throw new SQLException("connections share server sessions, as behind a pooler in transaction mode, so locks"
                    + " would not hold; connect directly, or use the pooler's session mode");
        }
    }

    private static int serverProcessOf(Connection connection) throws SQLException {
        // Not prepared, since a prepared statement belongs to a session too.
        try (Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("SELECT pg_backend_pid()")) {
            row.next();
            return row.getInt(1);
        }
    }
}
