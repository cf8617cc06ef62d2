package dev.coppice.cluster.internal.database;

import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;

/** The error codes of PostgreSQL that decide what to do next. */
public final class SqlStates {
    public static final String DEADLOCK_DETECTED = "40P01";
    public static final String LOCK_NOT_AVAILABLE = "55P03";
    public static final String QUERY_CANCELED = "57014";
    public static final String TOO_MANY_CONNECTIONS = "53300";

    private static final String CONNECTION_EXCEPTIONS = "08";
    private static final String SESSION_ENDED_BY_SERVER = "57P";
    private static final String READ_ONLY_TRANSACTION = "25006";

    private SqlStates() {}

    /** True if the connection broke, or the server ended the session or stopped being the primary. */
    public static boolean isConnectionFailure(SQLException failure) {
        String state = String.valueOf(failure.getSQLState());
        return failure instanceof SQLTransientConnectionException
                || state.startsWith(CONNECTION_EXCEPTIONS)
                || state.startsWith(SESSION_ENDED_BY_SERVER)
                || state.equals(READ_ONLY_TRANSACTION);
    }

    /** True if another attempt may succeed with nobody's help. */
    public static boolean mayPass(SQLException failure) {
        return isConnectionFailure(failure) || isLockTimeout(failure);
    }

    public static boolean isLockTimeout(SQLException failure) {
        return LOCK_NOT_AVAILABLE.equals(failure.getSQLState());
    }
}
