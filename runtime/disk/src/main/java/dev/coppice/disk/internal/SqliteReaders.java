package dev.coppice.disk.internal;

import dev.coppice.store.StorageException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;

/**
 * Lends connections to cold reads. The most recently used goes out first, since its page cache is warm.
 *
 * <p>Starting a read transaction costs as much as a read, so a connection stays in its own. Invariant: none does from
 * {@link #beforeCommit} to {@link #afterCommit}. So each sees the last write, and none keeps SQLite from reusing its log.
 */
final class SqliteReaders implements AutoCloseable {
    private static final int CONNECTIONS = 8;

    interface Query<T> {
        T run(SqliteConnection connection) throws SQLException;
    }

    private final Path file;
    private final Semaphore permits = new Semaphore(CONNECTIONS, true);
    private final Deque<SqliteConnection> idle = new ConcurrentLinkedDeque<>();
    private volatile boolean closed;
    private volatile boolean writing;

    SqliteReaders(Path file) {
        this.file = file;
    }

    <T> T run(Query<T> query) {
        permits.acquireUninterruptibly();
        SqliteConnection connection = null;
        try {
            if (closed) {
                throw new StorageException("the store is closed");
            }
            connection = idle.poll();
            if (connection == null) {
                connection = new SqliteConnection(file);
            }
            if (!writing) {
                connection.keepReading();
            }
            T result = query.run(connection);
            idle.push(connection);
            connection = null;
            return result;
        } catch (SQLException failure) {
            throw new StorageException("cannot read " + file + ": " + failure.getMessage(), failure);
        } finally {
            // The driver may have finalized a statement that failed, so such a connection is not lent again.
            try {
                if (connection != null) {
                    connection.close();
                }
            } finally {
                permits.release();
            }
        }
    }

    /** Waits for the reads under way, and ends all read transactions. */
    void beforeCommit() {
        writing = true;
        withAllIdle(() -> idle.removeIf(connection -> !connection.stopReading()));
    }

    void afterCommit() {
        writing = false;
    }

    /** Closes the connections, so that the next reads come from the file. */
    void forgetPages() {
        withAllIdle(() -> {
            idle.forEach(SqliteConnection::close);
            idle.clear();
        });
    }

    /** Waits for the reads under way. */
    @Override
    public void close() {
        closed = true;
        forgetPages();
    }

    private void withAllIdle(Runnable step) {
        permits.acquireUninterruptibly(CONNECTIONS);
        try {
            step.run();
        } finally {
            permits.release(CONNECTIONS);
        }
    }
}
