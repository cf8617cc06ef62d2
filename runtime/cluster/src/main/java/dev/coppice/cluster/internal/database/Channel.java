package dev.coppice.cluster.internal.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.support.Digests;
import dev.coppice.support.Threads;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Base64;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;

/** Messages between the runtimes of one store, by LISTEN and NOTIFY. They may be lost, so they are only ever hints. */
public final class Channel implements AutoCloseable {
    /** Receives the messages of other runtimes, on the channel's thread. */
    public interface Listener {
        void onMessage(long sender, String text);
    }

    private static final int WAIT_MILLIS = 1000;
    private static final int RECONNECT_MILLIS = 250;

    private final Database database;
    private final String name;
    private final Map<String, Listener> listeners = new ConcurrentHashMap<>();
    private final Thread thread = Threads.daemon("coppice-cluster-channel", this::listen);

    // The thread sets the session and then reads the flag; closing does the reverse.
    // So one of the two ends the session.
    private volatile @Nullable Connection session;
    private volatile boolean closed;

    public Channel(Database database) {
        this.database = database;
        this.name = "coppice_"
                + Long.toHexString(Digests.sha256AsLong(database.settings().schema()));
    }

    /** Sets the listener for a topic, which is one word. */
    public void subscribe(String topic, Listener listener) {
        listeners.put(topic, listener);
    }

    public void start() {
        thread.start();
    }

    /** Sends up to 5,000 bytes of text. It travels as Base64, since the database's encoding may lack its characters. */
    public boolean publish(Connection connection, String topic, String text) throws SQLException {
        String encoded = Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
        return Sql.run(connection, "SELECT pg_notify(?, ?)", name, topic + " " + database.clientId() + " " + encoded);
    }

    @Override
    public void close() {
        closed = true;
        LockSupport.unpark(thread);
        Connection open = session;
        if (open != null) {
            Sql.abort(open);
        }
        Threads.join(thread);
    }

    private void listen() {
        while (!closed) {
            try (Connection connection = database.openSession()) {
                session = connection;
                Sql.run(connection, "LISTEN " + name);
                while (!closed) {
                    receive(connection);
                }
            } catch (SQLException | RuntimeException failure) {
                System.getLogger(Channel.class.getName())
                        .log(System.Logger.Level.DEBUG, "not listening to " + name, failure);
                LockSupport.parkNanos(closed ? 0 : TimeUnit.MILLISECONDS.toNanos(RECONNECT_MILLIS));
            }
        }
    }

    private void receive(Connection connection) throws SQLException {
        PGNotification[] notifications = connection.unwrap(PGConnection.class).getNotifications(WAIT_MILLIS);
        if (notifications == null || notifications.length == 0) {
            // A connection that has died in silence would otherwise look like a quiet one.
            Sql.run(connection, "SELECT");
            return;
        }
        for (PGNotification notification : notifications) {
            String[] parts = notification.getParameter().split(" ", 3);
            Listener listener = listeners.get(parts[0]);
            long sender = Long.parseLong(parts[1]);
            if (listener != null && sender != database.clientId()) {
                listener.onMessage(sender, new String(Base64.getDecoder().decode(parts[2]), UTF_8));
            }
        }
    }
}
