package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.internal.Counters.Event;
import dev.coppice.prefetch.internal.Request.State;
import java.time.Duration;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.Condition;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Holds the requests of all sources, keeps them within bounds, and serves the sources' queues in round-robin order. It
 * never fetches or waits. The mutex of {@link Requests} guards it.
 */
final class RequestTable {
    /** The bound on hints that are queued or ready. At the bound, the batch that has been ready longest is dropped. */
    static final int MAX_HINTS = 1024;

    static final int MAX_HINTS_PER_SOURCE = 32;

    private final Supplier<Condition> conditions;
    private final Counters counters;

    /** Has only the sources that have requests. */
    private final IdentityHashMap<BatchSource<?, ?>, SourceRequests<?, ?>> sources = new IdentityHashMap<>();

    /** The sources that have queued hints, with the one that was served longest ago first. */
    private final Set<SourceRequests<?, ?>> roundRobin = new LinkedHashSet<>();

    /** Oldest first. */
    private final Set<Request<?, ?>> ready = new LinkedHashSet<>();

    private int queued;

    RequestTable(Supplier<Condition> conditions, Counters counters) {
        this.conditions = conditions;
        this.counters = counters;
    }

    <K, T> @Nullable Request<K, T> find(BatchSource<K, T> source, K key) {
        SourceRequests<K, T> requests = requestsOf(source);
        return requests == null ? null : requests.find(key);
    }

    /** Adds a request that is in no queue. */
    <K, T> Request<K, T> add(BatchSource<K, T> source, K key) {
        SourceRequests<K, T> requests = requestsOf(source);
        if (requests == null) {
            requests = new SourceRequests<>(source);
            sources.put(source, requests);
        }
        Request<K, T> request = new Request<>(requests, key, conditions.get());
        requests.add(request);
        return request;
    }

    /** Adds a request that waits for a worker, or returns null if a bound leaves no room for it. */
    <K, T> @Nullable Request<K, T> enqueue(BatchSource<K, T> source, K key) {
        SourceRequests<K, T> requests = requestsOf(source);
        if (queued >= MAX_HINTS || (requests != null && requests.size() >= MAX_HINTS_PER_SOURCE)) {
            return null;
        }
        Request<K, T> request = add(source, key);
        request.owner().enqueue(request);
        roundRobin.add(request.owner());
        queued++;
        if (queued + ready.size() > MAX_HINTS) {
            discard(ready.iterator().next());
        }
        return request;
    }

    /** Takes the next hint of the first source that has fewer workers than the limit, and sends that source to the back. */
    @Nullable
    Request<?, ?> pollQueued(int workersPerSource) {
        SourceRequests<?, ?> next = roundRobin.stream()
                .filter(requests -> requests.workers() < workersPerSource)
                .findFirst()
                .orElse(null);
        if (next == null) {
            return null;
        }
        Request<?, ?> request = next.firstQueued();
        dequeue(request);
        if (roundRobin.remove(next)) {
            roundRobin.add(next);
        }
        return request;
    }

    /** Takes the request out of its source's queue, if it is there. */
    <K, T> void dequeue(Request<K, T> request) {
        if (request.owner().dequeue(request)) {
            queued--;
        }
        if (!request.owner().hasQueued()) {
            roundRobin.remove(request.owner());
        }
    }

    void markReady(Request<?, ?> request) {
        request.markReady();
        ready.add(request);
    }

    /** Does no harm if the request has been removed already. */
    <K, T> void remove(Request<K, T> request) {
        SourceRequests<K, T> requests = request.owner();
        request.markRemoved();
        requests.remove(request);
        ready.remove(request);
        if (requests.size() == 0) {
            sources.remove(requests.source(), requests);
        }
    }

    void discardAllOf(BatchSource<?, ?> source) {
        SourceRequests<?, ?> requests = sources.get(source);
        if (requests != null) {
            requests.all().forEach(this::discard);
        }
    }

    void discardQueued() {
        for (SourceRequests<?, ?> requests : List.copyOf(roundRobin)) {
            while (requests.hasQueued()) {
                discard(requests.firstQueued());
            }
        }
    }

    void discardReadyFor(Duration age) {
        long now = System.nanoTime();
        ready.stream()
                .filter(request -> now - request.readyAtNanos() >= age.toNanos())
                .toList()
                .forEach(this::discard);
    }

    /** The totals so far, and the present number of requests in each state. */
    Map<String, Long> statistics() {
        long all = sources.values().stream().mapToLong(SourceRequests::size).sum();
        Map<String, Long> statistics = counters.byName();
        statistics.put("queued", (long) queued);
        statistics.put("fetching", all - queued - ready.size());
        statistics.put("ready", (long) ready.size());
        return Collections.unmodifiableMap(statistics);
    }

    private void discard(Request<?, ?> request) {
        if (request.state() == State.FETCHING) {
            request.cancel();
        } else {
            counters.count(request.state() == State.READY ? Event.WASTED : Event.DROPPED);
            dequeue(request);
            remove(request);
        }
    }

    @SuppressWarnings("unchecked") // Each value is filed under its own source.
    private <K, T> @Nullable SourceRequests<K, T> requestsOf(BatchSource<K, T> source) {
        return (SourceRequests<K, T>) sources.get(source);
    }
}
