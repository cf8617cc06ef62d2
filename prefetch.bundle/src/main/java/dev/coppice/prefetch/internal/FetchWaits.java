package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.PrefetchException;
import java.util.HashMap;
import java.util.Map;

/** The wait-for graph of readers and fetches, which refuses a wait that would close a cycle. The mutex of {@link Requests} guards it. */
final class FetchWaits {
    private final Map<Thread, Request<?, ?>> awaited = new HashMap<>();

    /** Returns when no fetch of the request is running. */
    void await(Request<?, ?> request) {
        Thread self = Thread.currentThread();
        for (Request<?, ?> next = request; next != null && next.fetcher() != null; next = awaited.get(next.fetcher())) {
            if (next.fetcher() == self) {
                throw new IllegalStateException("batch " + request.key() + " is needed in order to fetch itself");
            }
        }
        awaited.put(self, request);
        try {
            request.awaitFetch();
        } catch (InterruptedException interrupt) {
            self.interrupt();
            throw new PrefetchException("interrupted while waiting for batch " + request.key(), interrupt);
        } finally {
            awaited.remove(self);
        }
    }
}
