package dev.coppice.cluster.internal.database;

import dev.coppice.support.Deadline;
import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * A connection for one user, who therefore never waits for the pool. It is opened when it is needed, and dropped when it
 * fails. The user must order its own calls.
 */
public final class ReservedSession implements AutoCloseable {
    private final Database database;
    private @Nullable Connection connection;

    public ReservedSession(Database database) {
        this.database = database;
    }

    public boolean isConnected() {
        return connection != null;
    }

    /** Does nothing if it is connected. */
    public Connection connect() throws SQLException {
        if (connection == null) {
            connection = database.openSession();
        }
        return connection;
    }

    /** Runs work, undisturbed by interrupts. */
    public <T> T once(Sql.Work<T> work) throws SQLException {
        Connection open = connect();
        boolean sound = false;
        try {
            T result = Interrupts.deferredDuring(() -> work.run(open));
            sound = true;
            return result;
        } finally {
            if (!sound) {
                close();
            }
        }
    }

    /** As {@link Database#retrying}. */
    public <T> T retrying(Sql.Work<T> work) {
        Deadline deadline = Deadline.after(database.settings().timeout());
        while (true) {
            try {
                return once(work);
            } catch (SQLException failure) {
                database.pauseOrGiveUp(failure, deadline);
            }
        }
    }

    /** Ends the session. The next use opens another. */
    @Override
    public void close() {
        try (Connection ended = connection) {
            connection = null;
        } catch (SQLException alreadyBroken) {
            System.getLogger(ReservedSession.class.getName())
                    .log(System.Logger.Level.DEBUG, "cannot end a session", alreadyBroken);
        }
    }
}
