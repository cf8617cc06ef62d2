package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.BatchSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The requests of one source, and the queue of those that wait for a worker. The mutex of {@link Requests} guards it. */
final class SourceRequests<K, T> {
    private final BatchSource<K, T> source;
    private final Map<K, Request<K, T>> byKey = new HashMap<>();
    private final Deque<Request<K, T>> queue = new ArrayDeque<>();
    private int workers;

    SourceRequests(BatchSource<K, T> source) {
        this.source = source;
    }

    BatchSource<K, T> source() {
        return source;
    }

    @Nullable
    Request<K, T> find(K key) {
        return byKey.get(key);
    }

    List<Request<K, T>> all() {
        return List.copyOf(byKey.values());
    }

    int size() {
        return byKey.size();
    }

    void add(Request<K, T> request) {
        byKey.put(request.key(), request);
    }

    void remove(Request<K, T> request) {
        byKey.remove(request.key(), request);
    }

    void enqueue(Request<K, T> request) {
        queue.add(request);
    }

    /** Says whether the request was in the queue. */
    boolean dequeue(Request<K, T> request) {
        return queue.remove(request);
    }

    boolean hasQueued() {
        return !queue.isEmpty();
    }

    Request<K, T> firstQueued() {
        return queue.element();
    }

    /** How many workers are fetching for this source. */
    int workers() {
        return workers;
    }

    void workerStarted() {
        workers++;
    }

    void workerEnded() {
        workers--;
    }
}
