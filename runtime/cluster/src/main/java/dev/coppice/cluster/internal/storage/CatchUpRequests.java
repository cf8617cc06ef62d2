package dev.coppice.cluster.internal.storage;

import org.jspecify.annotations.Nullable;

/**
 * Asks the store for an empty batch, with which to follow the other runtimes.
 *
 * <p>Invariant: no announcement is left unanswered. An announcement is recorded before the committer is read, and the
 * committer leaves before it reads the announcement. Both are volatile, so at least one of the two asks.
 */
final class CatchUpRequests {
    private final RecentWrites recent;

    /** Volatile only so that it is seen once the store has set it. */
    private volatile Runnable askStore = () -> {};

    private volatile @Nullable Thread committer;
    private volatile long announcedCommit;

    CatchUpRequests(RecentWrites recent) {
        this.recent = recent;
    }

    void sendTo(Runnable askForCommit) {
        askStore = askForCommit;
    }

    /** Does not block. */
    void request() {
        askStore.run();
    }

    void onAnnouncement(long commit) {
        // Announcements of different runtimes can arrive out of order.
        announcedCommit = Math.max(announcedCommit, commit);
        // A batch that is under way follows the others anyway.
        if (committer == null) {
            requestIfBehind();
        }
    }

    void enterCommit() {
        committer = Thread.currentThread();
    }

    void leaveCommit() {
        committer = null;
        requestIfBehind();
    }

    boolean isCommitting(Thread thread) {
        return committer == thread;
    }

    private void requestIfBehind() {
        if (announcedCommit > recent.lastCommit()) {
            announcedCommit = 0;
            request();
        }
    }
}
