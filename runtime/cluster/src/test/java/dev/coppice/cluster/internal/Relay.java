package dev.coppice.cluster.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.coppice.testing.Background;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;

/** Stands between a runtime and the server, on loopback, and misbehaves once on request. */
final class Relay implements AutoCloseable {
    /** The fault happens to the first request that holds this text, so a test puts it into a value. */
    static final String MARKER = "the value at which the relay acts";

    enum Fault {
        NONE,
        /** The connection breaks, and the server never gets the request. */
        LOSE_REQUEST,
        /** The connection breaks, and the server gets the request. */
        LOSE_ANSWER,
        /** The connection breaks, and the server gets the request only after {@link #thaw}. */
        DELAY_REQUEST,
        // The runtime stops, with all its connections, until it is thawed.
        FREEZE_INSIDE_THE_REQUEST,
        FREEZE_BEFORE_SYNC,
        FREEZE_BEFORE_THE_ANSWER
    }

    private static final int SYNC_MESSAGE_BYTES = 5;

    final AtomicReference<Fault> nextFault = new AtomicReference<>(Fault.NONE);
    volatile boolean losesNotifications;

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
    private final CountDownLatch thawed = new CountDownLatch(1);
    private volatile boolean frozen;
    private volatile boolean acted;
    private volatile Socket delayed;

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

    String url() {
        return Server.urlOf(listener.getLocalPort());
    }

    void awaitFault() {
        Background.until(() -> acted);
    }

    /** Passes nothing on, in either direction, as if the runtime's process were stopped. */
    void freeze() {
        frozen = true;
    }

    /** Returns when the server has dealt with a delayed request, if there is one. */
    void thaw() {
        thawed.countDown();
        Background.until(() -> delayed == null || delayed.isClosed());
    }

    @Override
    public void close() throws IOException {
        thawed.countDown();
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    private boolean forwardRequests(Socket client, Socket server) throws IOException, InterruptedException {
        try (client) {
            byte[] buffer = new byte[1 << 16];
            for (int count; (count = client.getInputStream().read(buffer)) >= 0; ) {
                waitIfFrozen();
                int marker = new String(buffer, 0, count, ISO_8859_1).indexOf(MARKER);
                Fault fault = marker < 0 ? Fault.NONE : nextFault.getAndSet(Fault.NONE);
                OutputStream out = server.getOutputStream();
                switch (fault) {
                    case NONE -> out.write(buffer, 0, count);
                    case LOSE_REQUEST, LOSE_ANSWER, DELAY_REQUEST -> {
                        delayed = fault == Fault.DELAY_REQUEST ? server : null;
                        acted = true;
                        // First, so that no answer can get through.
                        client.close();
                        if (fault == Fault.DELAY_REQUEST) {
                            thawed.await();
                        }
                        out.write(buffer, 0, fault == Fault.LOSE_REQUEST ? 0 : count);
                    }
                    case FREEZE_INSIDE_THE_REQUEST -> freezeAfter(out, buffer, marker, count);
                    case FREEZE_BEFORE_SYNC -> freezeAfter(out, buffer, count - SYNC_MESSAGE_BYTES, count);
                    case FREEZE_BEFORE_THE_ANSWER -> freezeAfter(out, buffer, count, count);
                }
            }
        } finally {
            server.shutdownOutput();
        }
        return true;
    }

    private void freezeAfter(OutputStream out, byte[] request, int sent, int length)
            throws IOException, InterruptedException {
        freeze();
        out.write(request, 0, sent);
        acted = true;
        thawed.await();
        out.write(request, sent, length - sent);
    }

    private boolean forwardAnswers(Socket server, Socket client) throws IOException, InterruptedException {
        try (server;
                client) {
            DataInputStream in = new DataInputStream(new BufferedInputStream(server.getInputStream()));
            for (int type = in.read(); type >= 0; type = in.read()) {
                waitIfFrozen();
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

    private void waitIfFrozen() throws InterruptedException {
        if (frozen) {
            thawed.await();
        }
    }
}
