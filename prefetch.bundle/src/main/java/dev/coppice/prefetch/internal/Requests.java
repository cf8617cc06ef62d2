package dev.coppice.prefetch.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.internal.Counters.Event;
import dev.coppice.prefetch.internal.Request.State;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Decides who fetches each batch: a worker for a hint, or the reader that needs it. All strategies share the one {@link
 * RequestTable}, so a swap changes only which pool takes the next hint.
 *
 * <p>Invariant 1: a batch has at most one request, and only the thread that moved it to {@code FETCHING} fetches it.
 *
 * <p>Invariant 2: a reader waits only for a fetch that is running, never for a place in the queue or for a worker. So
 * sources may use the service, and the only possible deadlock is a batch that needs itself, which is refused.
 */
final class Requests {
    private static final System.Logger LOG = System.getLogger(Requests.class.getName());

    /** A consistent view for {@link dev.coppice.prefetch.PrefetchStatus}. */
    record Snapshot(List<String> draining, long completedSwaps, Map<String, Long> statistics) {}

    /** Never held during a fetch. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final Counters counters = new Counters();

    @GuardedBy("mutex")
    private final RequestTable table = new RequestTable(mutex::newCondition, counters);

    @GuardedBy("mutex")
    private final FetchWaits waits = new FetchWaits();

    /** The replaced pools that still have tasks. */
    @GuardedBy("mutex")
    private final List<WorkerPool> draining = new ArrayList<>();

    @GuardedBy("mutex")
    private WorkerPool pool;

    @GuardedBy("mutex")
    private long completedSwaps;

    Requests(WorkerPool pool) {
        this.pool = pool;
    }

    /** Hints a batch, and that many of the batches after it. */
    <K, T> void hint(BatchSource<K, T> source, K key, int successors) {
        mutex.lock();
        try {
            hintChain(source, key, successors);
            startWorkers();
        } finally {
            mutex.unlock();
        }
    }

    /** Returns the batch that a worker has fetched or is fetching, or else fetches it on this thread. */
    <K, T> Batch<K, T> need(BatchSource<K, T> source, K key) {
        Request<K, T> request;
        mutex.lock();
        try {
            // If the awaited fetch fails, another waiter may have begun the next attempt.
            while ((request = table.find(source, key)) != null && request.state() != State.PENDING) {
                Event outcome = request.state() == State.READY ? Event.HITS : Event.WAITS;
                waits.await(request);
                Batch<K, T> batch = request.batch();
                if (batch != null) {
                    counters.count(outcome);
                    table.remove(request);
                    return batch;
                }
            }
            request = request == null ? table.add(source, key) : request;
            table.dequeue(request);
            request.startFetch();
            counters.count(Event.MISSES);
        } finally {
            mutex.unlock();
        }
        return fetchAsReader(request);
    }

    void cancel(BatchSource<?, ?> source) {
        mutex.lock();
        try {
            table.discardAllOf(source);
        } finally {
            mutex.unlock();
        }
    }

    /** Drops the batches that have lain unread for that long, since their readers may have gone without closing. */
    void expire(Duration age) {
        mutex.lock();
        try {
            table.discardReadyFor(age);
        } finally {
            mutex.unlock();
        }
    }

    /** Gives later hints to another pool. Returns the replaced pool, and any earlier ones that are still fetching. */
    List<WorkerPool> swapTo(WorkerPool next) {
        mutex.lock();
        try {
            WorkerPool old = pool;
            pool = next;
            draining.add(old);
            List<WorkerPool> replaced = List.copyOf(draining);
            completeSwapIfDrained(old);
            if (next.ignoresHints()) {
                table.discardQueued();
            }
            startWorkers();
            return replaced;
        } finally {
            mutex.unlock();
        }
    }

    Snapshot snapshot() {
        mutex.lock();
        try {
            return new Snapshot(
                    draining.stream().map(WorkerPool::strategy).toList(), completedSwaps, table.statistics());
        } finally {
            mutex.unlock();
        }
    }

    /** Follows the keys of batches that are ready. The rest of the chain is hinted as each fetch reveals the next key. */
    @GuardedBy("mutex")
    private <K, T> void hintChain(BatchSource<K, T> source, K first, int successors) {
        K key = first;
        for (int left = successors; key != null && left >= 0; left--) {
            Request<K, T> request = table.find(source, key);
            if (request == null) {
                counters.count(Event.HINTS);
                request = pool.ignoresHints() ? null : table.enqueue(source, key);
            }
            if (request == null) {
                counters.count(Event.DROPPED);
                return;
            }
            request.hinted(left);
            Batch<K, T> batch = request.batch();
            key = batch == null ? null : batch.next();
        }
    }

    /** Starts one task for each hint that may run, so that no worker ever waits for work here. */
    @GuardedBy("mutex")
    private void startWorkers() {
        WorkerPool workers = pool;
        while (workers.hasFreeWorker()) {
            // It stays PENDING until its task runs, so that a reader can still take it over.
            Request<?, ?> request = table.pollQueued(workers.workersPerSource());
            if (request == null) {
                return;
            }
            if (workers.tryStart(() -> fetchAsWorker(workers, request))) {
                request.owner().workerStarted();
            } else {
                counters.count(Event.DROPPED);
                table.remove(request);
            }
        }
    }

    private <K, T> Batch<K, T> fetchAsReader(Request<K, T> request) {
        Batch<K, T> batch = null;
        try {
            batch = Objects.requireNonNull(request.owner().source().fetch(request.key()), "the source returned null");
            return batch;
        } catch (Exception failure) {
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            throw new PrefetchException("cannot fetch batch " + request.key() + ": " + failure, failure);
        } finally {
            mutex.lock();
            try {
                request.endFetch(batch);
                table.remove(request);
            } finally {
                mutex.unlock();
            }
        }
    }

    private <K, T> void fetchAsWorker(WorkerPool workers, Request<K, T> request) {
        Batch<K, T> batch = null;
        boolean claimed = claim(request);
        try {
            batch = claimed ? request.owner().source().fetch(request.key()) : null;
        } catch (Throwable failure) {
            // A reader that needs the batch fetches it again, and so gets the exception itself.
            LOG.log(failure instanceof Error ? Level.ERROR : Level.DEBUG, "a prefetch failed", failure);
        }
        mutex.lock();
        try {
            request.owner().workerEnded();
            workers.taskEnded();
            if (claimed) {
                completeHint(request, batch);
            }
            completeSwapIfDrained(workers);
            startWorkers();
        } finally {
            mutex.unlock();
        }
    }

    /** Fails if a reader has taken the request over, or it has been discarded. */
    private boolean claim(Request<?, ?> request) {
        mutex.lock();
        try {
            boolean pending = request.state() == State.PENDING;
            if (pending) {
                request.startFetch();
            }
            return pending;
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private <K, T> void completeHint(Request<K, T> request, @Nullable Batch<K, T> batch) {
        request.endFetch(batch);
        if (batch == null) {
            counters.count(Event.FAILED);
            table.remove(request);
        } else if (request.isCancelled()) {
            if (!request.hasWaiters()) {
                counters.count(Event.WASTED);
            }
            table.remove(request);
        } else {
            table.markReady(request);
            K next = batch.next();
            if (next != null) {
                hintChain(request.owner().source(), next, request.successorsToHint() - 1);
            }
        }
    }

    @GuardedBy("mutex")
    private void completeSwapIfDrained(WorkerPool workers) {
        if (draining.contains(workers) && workers.shutDownIfIdle()) {
            draining.remove(workers);
            completedSwaps++;
        }
    }
}
