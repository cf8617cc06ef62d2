package dev.coppice.store.internal;

import dev.coppice.support.SettingValues;
import java.lang.System.Logger.Level;
import java.util.concurrent.Executor;

/** Drops the old versions that no snapshot needs, and ends snapshots that need too many. Leaders run it. */
final class Pruner {
    private static final System.Logger LOG = System.getLogger(Pruner.class.getName());

    /** Finding the oldest snapshot reads other cores' cache lines, so it waits for this much new history. */
    private static final long STEP_BYTES = 64 << 10;

    private final History history;
    private final OpenTransactions transactions;
    private final Executor errands;
    private volatile long limit;
    private long bytesAfterLastRun;

    Pruner(History history, OpenTransactions transactions, Executor errands) {
        this.errands = errands;
        this.history = history;
        this.transactions = transactions;
    }

    void setLimit(long limit) {
        this.limit = limit;
    }

    void afterCommit() {
        if (history.bytes() > Math.min(limit, bytesAfterLastRun + STEP_BYTES)) {
            prune();
        }
    }

    /** Runs between batches, when every commit in the history is published. */
    void prune() {
        while (true) {
            long oldest = transactions.oldestSnapshot(history.lastNumber());
            history.prune(oldest);
            bytesAfterLastRun = history.bytes();
            if (bytesAfterLastRun <= limit) {
                return;
            }
            endSnapshotsUpTo(oldest);
        }
    }

    private void endSnapshotsUpTo(long commit) {
        Ending tooOld = Ending.imposed("is rolled back: its snapshot kept more than " + SettingValues.formatSize(limit)
                + " of old versions in memory; end transactions sooner, or raise store.historyLimit");
        for (Lifecycle life : transactions.all()) {
            if (life.pinned() <= commit && life.end(tooOld, errands)) {
                LOG.log(Level.WARNING, () -> life + " of thread '" + life.threadName + "' " + tooOld.reason());
            }
        }
    }
}
