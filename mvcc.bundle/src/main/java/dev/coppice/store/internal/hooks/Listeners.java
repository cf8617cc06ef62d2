package dev.coppice.store.internal.hooks;

import dev.coppice.store.Change;
import dev.coppice.store.CommitListener;
import dev.coppice.store.Fqn;
import dev.coppice.store.Registration;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.versions.History;
import dev.coppice.store.internal.versions.NodeChange;
import dev.coppice.support.SettingValues;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The commit listeners, and the back-pressure that bounds their backlog.
 *
 * <p>The commit leader never waits for listeners, since that would deadlock with one that writes. Instead a transaction
 * that writes what they listen to waits when it holds no lock that they could need: before its first write, or else after
 * its commit. Writers elsewhere do not wait at all. Two kinds of writer cannot be made to wait. The listeners' own writes
 * are refused once those alone make too large a backlog, and the commits of other runtimes are dropped and counted.
 */
public final class Listeners {
    private static final System.Logger LOG = System.getLogger(Listeners.class.getName());

    private static final long BACKLOG_BYTES = 8 << 20;
    private static final long OTHER_RUNTIMES_BACKLOG_BYTES = 4 * BACKLOG_BYTES;
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final class Subscription implements Registration {
        private final Fqn subtree;
        private final CommitListener listener;

        /** Volatile, so that no call starts after {@link #close} has returned and the listener thread has looked. */
        private volatile boolean active = true;

        Subscription(Fqn subtree, CommitListener listener) {
            this.subtree = subtree;
            this.listener = listener;
        }

        boolean covers(Fqn path) {
            return path.startsWith(subtree) && !(subtree.isRoot() && path.startsWith(Store.HIDDEN));
        }

        void deliver(long commit, List<NodeChange> changes) {
            // One listener's interrupt must not fail the waits of the next.
            Thread.interrupted();
            try {
                List<Change> own = changes.stream()
                        .filter(change -> covers(change.path()))
                        .map(Change.class::cast)
                        .toList();
                if (active && !own.isEmpty()) {
                    listener.committed(commit, own);
                }
            } catch (Throwable failure) {
                LOG.log(Level.ERROR, "a listener on " + subtree + " failed", failure);
            }
        }

        @Override
        public void close() {
            active = false;
            subscriptions.remove(this);
        }
    }

    private final List<Subscription> subscriptions = new CopyOnWriteArrayList<>();
    private final DeliveryQueue queue = new DeliveryQueue(BACKLOG_BYTES);
    private final AtomicLong missed = new AtomicLong();

    /** Volatile only so that a new setting is seen. */
    private volatile long ownBacklogLimit = 2 * BACKLOG_BYTES;

    /** Lets the listeners' own commits be as large as anybody's. */
    public void setTransactionLimit(long bytes) {
        ownBacklogLimit = Math.max(2 * BACKLOG_BYTES, bytes);
    }

    public Registration add(Fqn subtree, CommitListener listener) {
        Subscription subscription = new Subscription(subtree, listener);
        queue.start();
        subscriptions.add(subscription);
        return subscription;
    }

    /** The thread that calls the listeners, or null if there has been no listener. */
    public @Nullable Thread thread() {
        return queue.thread();
    }

    /**
     * Queues a commit of this store that was just published.
     *
     * @return a latch that holds its delivery back, for the committer to open once it has released its locks, or null if
     *     nobody listens to the commit
     */
    public @Nullable CountDownLatch enqueueOwn(History.Entry commit, Thread committer) {
        if (subscriptions.isEmpty()) {
            return null;
        }
        CountDownLatch locksReleased = new CountDownLatch(1);
        return enqueue(commit, locksReleased, committer == queue.thread()) ? locksReleased : null;
    }

    /** Queues a commit of another runtime that was just published, unless the listeners are too far behind. */
    public void enqueueForeign(History.Entry commit) {
        if (queue.bytes() <= OTHER_RUNTIMES_BACKLOG_BYTES) {
            enqueue(commit, new CountDownLatch(0), false);
        } else if (commit.changes().stream().anyMatch(change -> isHeard(change.path()))
                && missed.getAndIncrement() == 0) {
            LOG.log(
                    Level.ERROR,
                    "listeners are too slow for the other runtimes, and miss commits from " + commit.number() + " on");
        }
    }

    /**
     * Holds a writer back while the listeners of its path are behind.
     *
     * @return true if the writer must call {@link #throttleAfterCommit}, because it holds locks and cannot wait now
     * @throws WaitException if the listeners do not catch up in time
     * @throws StoreException if listeners keep making more work for themselves than they finish
     */
    public boolean throttleBeforeWrite(Fqn path, boolean holdsLocks) {
        if (!queue.isFull() || !isHeard(path)) {
            return false;
        }
        if (Thread.currentThread() == queue.thread()) {
            if (queue.bytesFromListeners() > ownBacklogLimit) {
                throw new StoreException(
                        "this write is refused: listeners write to subtrees that are listened to, and more than "
                                + SettingValues.formatSize(ownBacklogLimit) + " of their own commits wait to be heard");
            }
            return false;
        }
        if (holdsLocks ? queue.hasBeenFullFor(TIMEOUT) : !queue.awaitRoom(TIMEOUT)) {
            throw new WaitException(
                    Thread.currentThread().isInterrupted()
                            ? "interrupted while waiting for listeners to catch up"
                            : "timed out after " + TIMEOUT.toSeconds() + "s waiting for listeners, " + queue.size()
                                    + " commits behind");
        }
        return holdsLocks;
    }

    /** Waits for room as {@link #throttleBeforeWrite} would have. It never fails, since the commit stands. */
    public void throttleAfterCommit() {
        queue.awaitRoom(TIMEOUT);
    }

    /**
     * Waits until the listeners have heard of all commits so far, and of the commits that they make in turn. Says whether
     * they have; it gives up when one commit takes them longer than the time-out.
     */
    public boolean drain(Duration timeout) {
        return queue.drain(timeout);
    }

    /** Drains with the usual time-out. */
    public boolean drain() {
        return drain(TIMEOUT);
    }

    public void addStatistics(Map<String, Long> statistics) {
        statistics.put("listeners.backlog.bytes", queue.bytes());
        statistics.put("listeners.missed", missed.get());
    }

    /** Ends the thread. What has not been {@linkplain #drain drained} is dropped, with a warning. */
    public void close() {
        subscriptions.forEach(Subscription::close);
        if (!queue.close()) {
            LOG.log(Level.WARNING, "the store is closing before its listeners have heard of every commit");
        }
    }

    private boolean isHeard(Fqn path) {
        for (Subscription subscription : subscriptions) {
            if (subscription.covers(path)) {
                return true;
            }
        }
        return false;
    }

    /** Keeps only the changes that somebody listens to, and says whether there were any. */
    private boolean enqueue(History.Entry commit, CountDownLatch ready, boolean fromListener) {
        List<NodeChange> heard = commit.changes().stream()
                .filter(change -> isHeard(change.path()))
                .toList();
        if (heard.isEmpty()) {
            return false;
        }
        long number = commit.number();
        List<Subscription> audience = List.copyOf(subscriptions);
        queue.add(new DeliveryQueue.Delivery(
                () -> audience.forEach(subscription -> subscription.deliver(number, heard)),
                heard.stream().mapToLong(NodeChange::weight).sum(),
                ready,
                fromListener));
        return true;
    }
}
