package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.internal.Request.State;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Every batch that is hinted, being fetched, or waiting to be read. All strategies share it, so a swap changes only who
 * takes the next hint.
 *
 * <p>Invariant 1: a batch has at most one request, and only the thread that moved it to {@code FETCHING} fetches it.
 *
 * <p>Invariant 2: a reader waits only for a fetch that is running, never for a place in the queue or for a worker. So
 * sources may use the service, and the only possible deadlock is a batch that needs itself, which is refused.
 */
final class Requests {
    static final int MAX_HINTS = 1024;
    static final int MAX_HINTS_PER_SOURCE = 32;

    private enum Count {
        HINTS,
        HITS,
        WAITS,
        MISSES,
        DROPPED,
        WASTED,
        FAILED
    }

    record Progress(List<String> draining, long completedSwaps, Map<String, Long> statistics) {}

    /** Guards everything here, and is never held during a fetch. */
    private final ReentrantLock mutex = new ReentrantLock();

    private final IdentityHashMap<BatchSource<?, ?>, Lane<?, ?>> lanes = new IdentityHashMap<>();

    /** The lanes that have queued hints, in the order of their turns. */
    private final Set<Lane<?, ?>> turns = new LinkedHashSet<>();

    private final Set<Request<?, ?>> ready = new LinkedHashSet<>();
    private final Map<Thread, Request<?, ?>> awaited = new HashMap<>();
    private final Map<Count, Long> counts = new EnumMap<>(Count.class);
    private final List<Crew> draining = new ArrayList<>();
    private Crew crew;
    private int queued;
    private long completedSwaps;

    Requests(Crew crew) {
        this.crew = crew;
    }

    /** Hints a batch, and that many after it. */
    <K, T> void hint(BatchSource<K, T> source, K key, int follow) {
        guarded(() -> {
            hintChain(source, key, follow);
            hire();
        });
    }

    <K, T> Batch<K, T> need(BatchSource<K, T> source, K key) {
        Request<K, T> request;
        mutex.lock();
        try {
            while (true) {
                Lane<K, T> lane = laneOf(source);
                request = lane.requests.get(key);
                if (request == null || request.state == State.QUEUED) {
                    request = request == null ? add(lane, key) : dequeue(request);
                    start(request);
                    count(Count.MISSES);
                    break;
                }
                Count outcome = request.state == State.READY ? Count.HITS : Count.WAITS;
                await(request);
                if (request.batch != null) {
                    count(outcome);
                    remove(request);
                    return request.batch;
                }
            }
        } finally {
            mutex.unlock();
        }
        return fetchNeeded(request);
    }

    void cancel(BatchSource<?, ?> source) {
        guarded(() -> {
            Lane<?, ?> lane = lanes.get(source);
            if (lane != null) {
                List.copyOf(lane.requests.values()).forEach(this::discard);
            }
        });
    }

    /** Frees what readers have abandoned without closing. */
    void expire(Duration age) {
        long now = System.nanoTime();
        guarded(() -> ready.stream()
                .filter(request -> now - request.readyAtNanos >= age.toNanos())
                .toList()
                .forEach(this::discard));
    }

    /** Returns the replaced crew, whose workers leave after the fetch they are at. */
    Crew swapTo(Crew next) {
        mutex.lock();
        try {
            Crew old = crew;
            crew = next;
            draining.add(old);
            dismissIfIdle(old);
            if (next.size == 0) {
                List.copyOf(turns).forEach(lane -> List.copyOf(lane.queue).forEach(this::discard));
            }
            hire();
            return old;
        } finally {
            mutex.unlock();
        }
    }

    List<Crew> drainingCrews() {
        mutex.lock();
        try {
            return List.copyOf(draining);
        } finally {
            mutex.unlock();
        }
    }

    Progress progress() {
        mutex.lock();
        try {
            Map<String, Long> statistics = new LinkedHashMap<>();
            for (Count each : Count.values()) {
                statistics.put(each.name().toLowerCase(Locale.ROOT), counts.getOrDefault(each, 0L));
            }
            long all = lanes.values().stream()
                    .mapToLong(lane -> lane.requests.size())
                    .sum();
            statistics.put("queued", (long) queued);
            statistics.put("fetching", all - queued - ready.size());
            statistics.put("ready", (long) ready.size());
            return new Progress(
                    draining.stream().map(old -> old.name).toList(),
                    completedSwaps,
                    Collections.unmodifiableMap(statistics));
        } finally {
            mutex.unlock();
        }
    }

    private <K, T> void hintChain(BatchSource<K, T> source, K first, int follow) {
        Lane<K, T> lane = laneOf(source);
        K key = first;
        for (int left = follow; key != null && left >= 0; left--) {
            Request<K, T> request = lane.requests.get(key);
            if (request == null) {
                request = enqueue(lane, key);
            }
            if (request == null) {
                break;
            }
            request.cancelled = false;
            request.follow = Math.max(request.follow, left);
            key = request.batch == null ? null : request.batch.next();
        }
        dropIfEmpty(lane);
    }

    private <K, T> @Nullable Request<K, T> enqueue(Lane<K, T> lane, K key) {
        count(Count.HINTS);
        if (crew.size == 0 || lane.requests.size() >= MAX_HINTS_PER_SOURCE || queued >= MAX_HINTS) {
            count(Count.DROPPED);
            return null;
        }
        Request<K, T> request = add(lane, key);
        lane.queue.add(request);
        turns.add(lane);
        queued++;
        if (queued + ready.size() > MAX_HINTS) {
            discard(ready.iterator().next());
        }
        return request;
    }

    /** Starts a worker for each hint whose turn has come, so that no worker waits here. */
    private void hire() {
        while (crew.working < crew.size) {
            Request<?, ?> request = takeTurn();
            if (request == null) {
                return;
            }
            Crew employer = crew;
            employer.working++;
            try {
                employer.executor.execute(() -> work(employer, request));
            } catch (RuntimeException | OutOfMemoryError noThread) {
                employer.working--;
                request.lane.workers--;
                count(Count.DROPPED);
                remove(request);
            }
        }
    }

    /** The hint stays {@code QUEUED} until its worker runs, so that a reader can still take it over. */
    private @Nullable Request<?, ?> takeTurn() {
        Lane<?, ?> lane = turns.stream()
                .filter(each -> each.workers < crew.sharePerSource())
                .findFirst()
                .orElse(null);
        if (lane == null) {
            return null;
        }
        lane.workers++;
        Request<?, ?> request = dequeue(lane.queue.element());
        if (turns.remove(lane)) {
            turns.add(lane);
        }
        return request;
    }

    private <K, T> void work(Crew employer, Request<K, T> request) {
        Batch<K, T> batch = null;
        boolean mine = claim(request);
        try {
            batch = mine ? request.lane.source.fetch(request.key) : null;
        } catch (Throwable failure) {
            // Whoever needs the batch tries again, and so meets the cause.
            System.getLogger(Requests.class.getName())
                    .log(
                            failure instanceof Error ? System.Logger.Level.ERROR : System.Logger.Level.DEBUG,
                            "a prefetch failed",
                            failure);
        }
        mutex.lock();
        try {
            request.lane.workers--;
            employer.working--;
            if (mine) {
                settle(request, batch, true);
            }
            dismissIfIdle(employer);
            hire();
        } finally {
            mutex.unlock();
        }
    }

    private boolean claim(Request<?, ?> request) {
        mutex.lock();
        try {
            boolean unclaimed = request.state == State.QUEUED;
            if (unclaimed) {
                start(request);
            }
            return unclaimed;
        } finally {
            mutex.unlock();
        }
    }

    private <K, T> Batch<K, T> fetchNeeded(Request<K, T> request) {
        Batch<K, T> batch = null;
        try {
            batch = Objects.requireNonNull(request.lane.source.fetch(request.key), "the source returned null");
            return batch;
        } catch (Exception failure) {
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            throw new PrefetchException("cannot fetch batch " + request.key + ": " + failure, failure);
        } finally {
            Batch<K, T> outcome = batch;
            guarded(() -> settle(request, outcome, false));
        }
    }

    private <K, T> void settle(Request<K, T> request, @Nullable Batch<K, T> batch, boolean hinted) {
        request.batch = batch;
        request.fetcher = null;
        if (hinted && batch != null && !request.cancelled) {
            request.state = State.READY;
            request.readyAtNanos = System.nanoTime();
            ready.add(request);
            request.settled.signalAll();
            if (request.follow > 0 && batch.next() != null) {
                hintChain(request.lane.source, batch.next(), request.follow - 1);
            }
            return;
        }
        if (hinted && (batch == null || request.waiters == 0)) {
            count(batch == null ? Count.FAILED : Count.WASTED);
        }
        remove(request);
    }

    private void await(Request<?, ?> request) {
        Thread self = Thread.currentThread();
        for (Request<?, ?> next = request; next != null && next.fetcher != null; next = awaited.get(next.fetcher)) {
            if (next.fetcher == self) {
                throw new IllegalStateException("batch " + request.key + " is needed in order to fetch itself");
            }
        }
        awaited.put(self, request);
        request.waiters++;
        try {
            while (request.state == State.FETCHING) {
                request.settled.await();
            }
        } catch (InterruptedException interrupt) {
            self.interrupt();
            throw new PrefetchException("interrupted while waiting for batch " + request.key, interrupt);
        } finally {
            request.waiters--;
            awaited.remove(self);
        }
    }

    private void discard(Request<?, ?> request) {
        if (request.state == State.FETCHING) {
            request.cancelled = true;
        } else {
            count(request.state == State.READY ? Count.WASTED : Count.DROPPED);
            remove(dequeue(request));
        }
    }

    private <K, T> Request<K, T> add(Lane<K, T> lane, K key) {
        Request<K, T> request = new Request<>(lane, key, mutex.newCondition());
        lane.requests.put(key, request);
        return request;
    }

    private static void start(Request<?, ?> request) {
        request.state = State.FETCHING;
        request.fetcher = Thread.currentThread();
    }

    private <K, T> Request<K, T> dequeue(Request<K, T> request) {
        if (request.lane.queue.remove(request)) {
            queued--;
        }
        if (request.lane.queue.isEmpty()) {
            turns.remove(request.lane);
        }
        return request;
    }

    private void remove(Request<?, ?> request) {
        request.state = State.GONE;
        request.settled.signalAll();
        request.lane.requests.remove(request.key, request);
        ready.remove(request);
        dropIfEmpty(request.lane);
    }

    @SuppressWarnings("unchecked") // A lane is filed under its own source.
    private <K, T> Lane<K, T> laneOf(BatchSource<K, T> source) {
        return (Lane<K, T>) lanes.computeIfAbsent(source, same -> new Lane<>(source));
    }

    private void dropIfEmpty(Lane<?, ?> lane) {
        if (lane.requests.isEmpty()) {
            lanes.remove(lane.source, lane);
        }
    }

    private void dismissIfIdle(Crew old) {
        if (old.working == 0 && draining.remove(old)) {
            completedSwaps++;
            old.executor.shutdown();
        }
    }

    private void count(Count count) {
        counts.merge(count, 1L, Long::sum);
    }

    private void guarded(Runnable step) {
        mutex.lock();
        try {
            step.run();
        } finally {
            mutex.unlock();
        }
    }
}
