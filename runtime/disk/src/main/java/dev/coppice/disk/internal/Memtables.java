package dev.coppice.disk.internal;

import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.memtable.Footprint;
import dev.coppice.disk.internal.memtable.Memtable;
import dev.coppice.storage.Commit;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The two memtables: the active one, which takes the commits, and a frozen one, which a checkpoint is writing or which
 * is empty.
 *
 * <p>Invariant: a memtable is dropped only after the catalog shows its run, and a reader takes the memtables before it
 * takes the runs. If a checkpoint ends between the two, it meets a node twice, which is harmless; the other way round it
 * could meet the node in neither place.
 */
final class Memtables {
    /** Both at one moment. */
    record Pair(Memtable active, Memtable frozen) {}

    /** Puts commits into the log. */
    interface Logging {
        /** Returns where the log goes on after them. */
        LogPosition write() throws IOException;
    }

    private final long memtableBytes;
    private final Gaps gaps;

    /** Held from a commit's append until it is applied, so that a memtable holds exactly the log up to its end. */
    private final ReentrantLock writing = new ReentrantLock();

    // Written under the lock; volatile, so that reads take none.
    private volatile Pair pair;
    private volatile long lastCommit;

    /** Set if a commit is in the log but only partly in memory. Only the log can be trusted from then on. */
    private volatile boolean torn;

    Memtables(long lastCommit, long memtableBytes, Gaps gaps) {
        this.memtableBytes = memtableBytes;
        this.pair = new Pair(new Memtable(memtableBytes), new Memtable(memtableBytes));
        this.gaps = gaps;
        this.lastCommit = lastCommit;
    }

    Pair pair() {
        return pair;
    }

    long lastCommit() {
        return lastCommit;
    }

    boolean isTorn() {
        return torn;
    }

    /** Has the commits logged, and shows them to readers if that succeeds. */
    void apply(List<Commit> commits, Footprint footprint, Logging logging) throws IOException {
        writing.lock();
        try {
            checkNotTorn();
            LogPosition end = logging.write();
            boolean applied = false;
            try {
                pair.active.apply(commits, footprint, end);
                gaps.narrowFor(commits);
                applied = true;
            } finally {
                if (!applied) {
                    torn = true;
                }
            }
            lastCommit = end.commit();
        } finally {
            writing.unlock();
        }
    }

    /** Freezes the active memtable, unless another is frozen. */
    void freeze() throws IOException {
        writing.lock();
        try {
            checkNotTorn();
            if (pair.frozen.isEmpty() && !pair.active.isEmpty()) {
                pair = new Pair(new Memtable(memtableBytes), pair.active);
            }
        } finally {
            writing.unlock();
        }
    }

    void dropFrozen() {
        writing.lock();
        try {
            pair = new Pair(pair.active, new Memtable(memtableBytes));
        } finally {
            writing.unlock();
        }
    }

    void checkNotTorn() throws IOException {
        if (torn) {
            throw new IOException(
                    "a commit failed after it reached the log; reopen the store, which will then have it whole");
        }
    }
}
