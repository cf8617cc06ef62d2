package dev.coppice.testing;

import java.util.concurrent.CompletableFuture;

/** Stops the first thread that comes by, until the test opens it. Later ones pass. */
public final class Gate implements Runnable {
    private final CompletableFuture<Void> reached = new CompletableFuture<>();
    private final CompletableFuture<Void> opened = new CompletableFuture<>();

    @Override
    public void run() {
        if (reached.complete(null)) {
            opened.join();
        }
    }

    public void awaitArrival() {
        Background.until(reached::isDone);
    }

    public void open() {
        opened.complete(null);
    }
}
