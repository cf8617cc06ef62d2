package dev.coppice.disk.internal;

import dev.coppice.store.StorageException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;

/** Lends connections to cold reads. The most recently used goes out first, since its page cache is warm. */
final class SqliteReaders implements AutoCloseable {
    private static final int CONNECTIONS = 8;

    interface Query<T> {
        T run(SqliteConnection connection) throws SQLException;
    }

    private final Path file;
    private final Semaphore permits = new Semaphore(CONNECTIONS);
    private final Deque<SqliteConnection> idle = new ConcurrentLinkedDeque<>();
    private volatile boolean closed;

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
            T result = query.run(connection);
            idle.push(connection);
            connection = null;
            return result;
        } catch (SQLException failure) {
            throw new StorageException("cannot read " + file + ": " + failure.getMessage(), failure);
        } finally {
            // The driver may have finalized a statement that failed, so such a connection is not lent again.
            try (SqliteConnection failed = connection) {
                permits.release();
            }
        }
    }

    /** Closes the idle connections, so that the next reads come from the file. */
    void forgetPages() {
        for (SqliteConnection connection = idle.poll(); connection != null; connection = idle.poll()) {
            connection.close();
        }
    }

    /** Waits for the reads under way. */
    @Override
    public void close() {
        closed = true;
        permits.acquireUninterruptibly(CONNECTIONS);
        try {
            idle.forEach(SqliteConnection::close);
            idle.clear();
        } finally {
            permits.release(CONNECTIONS);
        }
    }
}
