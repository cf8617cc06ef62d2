package dev.coppice.store.internal.commit;

import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.versions.History;
import dev.coppice.support.SettingValues;
import java.lang.System.Logger.Level;
import java.util.concurrent.Executor;

/**
 * Drops the old versions that no snapshot needs, and ends the snapshots that keep too many. Only the commit leader runs it.
 *
 * <p>A single commit may be larger than the whole history limit, and must not end every snapshot that happens to be open.
 * So the largest commit does not count against the limit. It stays in the memory for writes that it came from, until open
 * transactions need that.
 */
public final class Pruner {
    private static final System.Logger LOG = System.getLogger(Pruner.class.getName());

    /** Finding the oldest snapshot reads other cores' cache lines, so it waits for this much new history. */
    private static final long STEP_BYTES = 64 << 10;

    private final History history;
    private final OpenTransactions transactions;
    private final Executor callbacks;

    /** Volatile only so that a new setting is seen. */
    private volatile long limit;

    private long bytesAfterLastRun;

    /** Takes the executor on which the participants of ended transactions are told. */
    public Pruner(History history, OpenTransactions transactions, Executor callbacks) {
        this.history = history;
        this.transactions = transactions;
        this.callbacks = callbacks;
    }

    public void setLimit(long limit) {
        this.limit = limit;
    }

    /** Any thread may ask. */
    boolean isOverLimit() {
        return history.bytes() > limit;
    }

    /** Any thread may ask. */
    boolean hasWork() {
        return history.bytes() > 0;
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
            if (bytesAfterLastRun <= limit || bytesAfterLastRun - limit <= allowanceForLargestCommit()) {
                return;
            }
            endSnapshotsUpTo(oldest);
        }
    }

    private long allowanceForLargestCommit() {
        return Math.min(history.heaviestCommitBytes(), transactions.spareWriteMemory());
    }

    private void endSnapshotsUpTo(long commit) {
        Ending tooOld = Ending.snapshotTooOld("its snapshot kept more than " + SettingValues.formatSize(limit)
                + " of old versions in memory; end transactions sooner, or raise store.historyLimit");
        for (Lifecycle life : transactions.all()) {
            if (life.pinned() <= commit && life.end(tooOld, callbacks)) {
                LOG.log(Level.WARNING, () -> life + " of thread '" + life.threadName() + "' " + tooOld.reason());
            }
        }
    }
}
