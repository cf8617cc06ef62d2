package dev.coppice.store.internal;

import dev.coppice.store.Change;
import dev.coppice.store.CommitListener;
import dev.coppice.store.Fqn;
import dev.coppice.store.Registration;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.WaitException;
import dev.coppice.support.Threads;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Delivers commits to listeners, in order, on one thread.
 *
 * <p>The backlog is bounded without making the commit leader wait, which would deadlock with a listener that writes.
 * Instead a transaction waits for room before its first write, when it holds no lock that a listener could need. The
 * listener thread cannot wait for itself, so its writes are refused at twice the bound. Other runtimes
 * cannot be made to wait at all, so their commits are dropped, and counted, at four times the bound.
 */
final class Listeners {
    private static final System.Logger LOG = System.getLogger(Listeners.class.getName());

    static final long BACKLOG_BYTES = 8 << 20;
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private final class Subscription implements Registration {
        final Fqn subtree;
        final CommitListener listener;
        volatile boolean active = true;

        Subscription(Fqn subtree, CommitListener listener) {
            this.subtree = subtree;
            this.listener = listener;
        }

        boolean covers(Change change) {
            return change.path().startsWith(subtree)
                    && !(subtree.isRoot() && change.path().startsWith(Store.HIDDEN));
        }

        @Override
        public void close() {
            active = false;
            subscriptions.remove(this);
        }
    }

    private record Event(History.Entry commit, List<Subscription> audience, CountDownLatch unlocked) {}

    private final List<Subscription> subscriptions = new CopyOnWriteArrayList<>();

    /** Guards the queue and writes to the fields below it. */
    private final ReentrantLock mutex = new ReentrantLock();

    private final Condition hasEvents = mutex.newCondition();
    private final Condition hasRoom = mutex.newCondition();
    private final ArrayDeque<Event> queue = new ArrayDeque<>();
    private volatile long backlog;
    private volatile @Nullable Thread thread;
    private boolean closed;
    private long missed;

    Registration add(Fqn subtree, CommitListener listener) {
        Subscription subscription = new Subscription(subtree, listener);
        mutex.lock();
        try {
            if (thread == null && !closed) {
                Thread dispatcher = Threads.daemon("coppice-listeners", this::dispatch);
                thread = dispatcher;
                dispatcher.start();
            }
            subscriptions.add(subscription);
        } finally {
            mutex.unlock();
        }
        return subscription;
    }

    /** Queues a commit that was just published. The request is null if another store made it. */
    void enqueue(History.Entry commit, @Nullable CommitRequest request) {
        if (subscriptions.isEmpty()) {
            return;
        }
        List<Subscription> audience = subscriptions.stream()
                .filter(subscription -> commit.changes().stream().anyMatch(subscription::covers))
                .toList();
        if (audience.isEmpty()) {
            return;
        }
        CountDownLatch unlocked = new CountDownLatch(request == null ? 0 : 1);
        if (request != null) {
            request.unlocked = unlocked;
        }
        mutex.lock();
        try {
            if (request == null && backlog > 4 * BACKLOG_BYTES) {
                if (missed++ == 0) {
                    LOG.log(
                            Level.ERROR,
                            "listeners are too slow for the other runtimes, and miss commits from " + commit.number()
                                    + " on");
                }
                return;
            }
            queue.add(new Event(commit, audience, unlocked));
            addBacklog(commit.weight());
            hasEvents.signal();
        } finally {
            mutex.unlock();
        }
    }

    void awaitRoom() {
        if (backlog <= BACKLOG_BYTES) {
            return;
        }
        if (thread == Thread.currentThread()) {
            if (backlog > 2 * BACKLOG_BYTES) {
                throw new StoreException("listeners write faster than they listen; this write is refused");
            }
            return;
        }
        mutex.lock();
        try {
            for (long left = PATIENCE.toNanos(); backlog > BACKLOG_BYTES && !closed; left = hasRoom.awaitNanos(left)) {
                if (left <= 0) {
                    throw new WaitException("timed out after " + PATIENCE.toSeconds() + "s waiting for listeners, "
                            + queue.size() + " commits behind");
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new WaitException("interrupted while waiting for listeners to catch up", e);
        } finally {
            mutex.unlock();
        }
    }

    void addStatistics(Map<String, Long> statistics) {
        statistics.put("listeners.backlog.bytes", backlog);
        statistics.put("listeners.missed", missed);
    }

    /** Delivers what is queued, and drops the rest if that takes too long. */
    void close() {
        mutex.lock();
        try {
            closed = true;
            hasEvents.signal();
            hasRoom.signalAll();
        } finally {
            mutex.unlock();
        }
        Thread dispatcher = thread;
        if (dispatcher != null && dispatcher != Thread.currentThread() && !Threads.join(dispatcher, PATIENCE)) {
            LOG.log(Level.WARNING, "the store is closing before its listeners have heard of every commit");
            subscriptions.forEach(Subscription::close);
            dispatcher.interrupt();
        }
    }

    private void dispatch() {
        for (Event event = take(); event != null; event = take()) {
            while (event.unlocked.getCount() > 0) {
                try {
                    event.unlocked.await();
                } catch (InterruptedException leftByListener) {
                    LOG.log(Level.DEBUG, "the listener thread was interrupted", leftByListener);
                }
            }
            for (Subscription subscription : event.audience) {
                deliver(event.commit, subscription);
            }
        }
    }

    private @Nullable Event take() {
        mutex.lock();
        try {
            while (queue.isEmpty() && !closed) {
                hasEvents.awaitUninterruptibly();
            }
            Event event = queue.poll();
            if (event != null) {
                addBacklog(-event.commit.weight());
            }
            return event;
        } finally {
            mutex.unlock();
        }
    }

    private void addBacklog(long bytes) {
        long sum = backlog + bytes;
        backlog = sum;
        if (sum <= BACKLOG_BYTES) {
            hasRoom.signalAll();
        }
    }

    private static void deliver(History.Entry commit, Subscription subscription) {
        // One listener's interrupt must not fail the waits of the next.
        Thread.interrupted();
        try {
            if (subscription.active) {
                subscription.listener.committed(
                        commit.number(),
                        commit.changes().stream()
                                .filter(subscription::covers)
                                .map(Change.class::cast)
                                .toList());
            }
        } catch (Throwable failure) {
            LOG.log(Level.ERROR, "a listener on " + subscription.subtree + " failed", failure);
        }
    }
}
