package dev.coppice.cluster.internal;

import dev.coppice.testing.Background;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;

/** Stands between a runtime and the server, on loopback, and misbehaves on request. */
final class Relay implements AutoCloseable {
    enum Cut {
        NONE,
        BEFORE_COMMIT,
        AFTER_COMMIT
    }

    /** What to do with the next batch that is stored. */
    final AtomicReference<Cut> nextCut = new AtomicReference<>(Cut.NONE);

    volatile boolean losesNotifications;

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();

    Relay(int serverPort) throws IOException {
        Background.call(() -> {
            while (true) {
                Socket client = listener.accept();
                Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort);
                client.setTcpNoDelay(true);
                server.setTcpNoDelay(true);
                sockets.addAll(List.of(client, server));
                Background.call(() -> forwardRequests(client, server));
                Background.call(() -> forwardAnswers(server, client));
            }
        });
    }

    /** The driver then sends the text of every statement, so that a commit can be recognized. */
    String url() {
        return Server.urlOf(listener.getLocalPort()) + "&prepareThreshold=0";
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    private boolean forwardRequests(Socket client, Socket server) throws IOException {
        try (client) {
            byte[] buffer = new byte[1 << 16];
            for (int count = client.getInputStream().read(buffer);
                    count >= 0;
                    count = client.getInputStream().read(buffer)) {
                boolean stores =
                        new String(buffer, 0, count, StandardCharsets.ISO_8859_1).contains("UPDATE coppice.head");
                Cut cut = stores ? nextCut.getAndSet(Cut.NONE) : Cut.NONE;
                if (cut != Cut.NONE) {
                    // First, so that no answer can get through.
                    client.close();
                }
                if (cut != Cut.BEFORE_COMMIT) {
                    server.getOutputStream().write(buffer, 0, count);
                }
            }
        } finally {
            server.shutdownOutput();
        }
        return true;
    }

    private boolean forwardAnswers(Socket server, Socket client) throws IOException {
        try (server;
                client) {
            DataInputStream in = new DataInputStream(new BufferedInputStream(server.getInputStream()));
            for (int type = in.read(); type >= 0; type = in.read()) {
                int length = in.readInt();
                byte[] message = ByteBuffer.allocate(1 + length)
                        .put((byte) type)
                        .putInt(length)
                        .put(in.readNBytes(length - 4))
                        .array();
                if (!client.isClosed() && !(type == 'A' && losesNotifications)) {
                    client.getOutputStream().write(message);
                }
            }
        }
        return true;
    }
}
