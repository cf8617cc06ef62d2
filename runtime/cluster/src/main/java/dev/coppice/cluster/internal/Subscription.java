package dev.coppice.cluster.internal;

import dev.coppice.support.Threads;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;

/** Hears the notifications of one channel, on a thread of its own. They may be lost, so they are only ever hints. */
final class Subscription implements AutoCloseable {
    private static final int WAIT_MILLIS = 1000;

    private final Database database;
    private final String channel;
    private final Consumer<String> listener;
    private final Thread thread;
    private volatile @Nullable Connection session;
    private volatile boolean closed;

    Subscription(Database database, String channel, Consumer<String> listener) {
        this.database = database;
        this.channel = channel;
        this.listener = listener;
        this.thread = Threads.daemon(channel.replace('_', '-'), this::listen);
    }

    void start() {
        thread.start();
    }

    @Override
    public void close() {
        closed = true;
        LockSupport.unpark(thread);
        Connection open = session;
        try {
            if (open != null) {
                open.abort(Runnable::run);
            }
        } catch (SQLException alreadyBroken) {
            note(alreadyBroken);
        }
        Threads.join(thread);
    }

    private void listen() {
        while (!closed) {
            try (Connection connection = database.openSession()) {
                session = connection;
                Sql.run(connection, "LISTEN " + channel);
                while (!closed) {
                    PGNotification[] heard =
                            connection.unwrap(PGConnection.class).getNotifications(WAIT_MILLIS);
                    if (heard == null || heard.length == 0) {
                        // A connection that has died in silence would otherwise look like a quiet one.
                        Sql.run(connection, "SELECT");
                    } else {
                        Arrays.stream(heard).map(PGNotification::getParameter).forEach(listener);
                    }
                }
            } catch (SQLException | RuntimeException failure) {
                note(failure);
                LockSupport.parkNanos(closed ? 0 : TimeUnit.MILLISECONDS.toNanos(WAIT_MILLIS) / 4);
            }
        }
    }

    private void note(Exception failure) {
        System.getLogger(Subscription.class.getName())
                .log(System.Logger.Level.DEBUG, "not listening to " + channel, failure);
    }
}
