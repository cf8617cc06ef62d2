package dev.coppice.disk.internal;

import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.log.RedoLog;
import dev.coppice.disk.internal.memtable.Footprint;
import dev.coppice.disk.internal.memtable.Memtable;
import dev.coppice.disk.internal.merge.Room;
import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.disk.internal.run.Retirement;
import dev.coppice.disk.internal.run.RunWriter;
import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.RunFilter;
import dev.coppice.disk.internal.table.SearchKey;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Moves commits from the memtables and the log into runs.
 *
 * <p>Invariant: each acknowledged commit is in the runs, or else in both the log and a memtable. It leaves the latter
 * two only after a durable manifest says that the runs have it.
 */
final class Checkpointer {
    /** A memtable is frozen before the commit that would overfill it. */
    private static final double NEARLY_FULL = 0.75;

    private final Memtables memtables;
    private final RedoLog log;
    private final Catalog catalog;
    private final Room room;
    private final DiskLimits limits;
    private final Runnable askForCheckpoint;
    private final Runnable afterCheckpoint;

    /** Held for a checkpoint. Fair, so that a writer who waits for one is not passed by the next. */
    private final ReentrantLock checkpointing = new ReentrantLock(true);

    private final LongAdder checkpoints = new LongAdder();
    private final LongAdder stalls = new LongAdder();

    // Written under the lock; volatile for statistics and pacing.
    private volatile boolean failing;
    private volatile long lastNanos;
    private volatile boolean lastWasFull;

    /** @param askForCheckpoint has {@link #writeOne} called soon, on another thread */
    Checkpointer(
            Memtables memtables,
            RedoLog log,
            Catalog catalog,
            Room room,
            DiskLimits limits,
            Runnable askForCheckpoint,
            Runnable afterCheckpoint) {
        this.memtables = memtables;
        this.log = log;
        this.catalog = catalog;
        this.room = room;
        this.limits = limits;
        this.askForCheckpoint = askForCheckpoint;
        this.afterCheckpoint = afterCheckpoint;
    }

    /** How near the active memtable is to a limit: 1 at the limit. */
    double fullness() {
        return fullnessWith(memtables.pair().active(), 0);
    }

    /** How long the last checkpoint took. */
    long lastNanos() {
        return lastNanos;
    }

    /** Says whether the last checkpoint was of a full memtable, and commits have gone on since. */
    boolean isBusy() {
        return lastWasFull && !memtables.pair().active().isEmpty();
    }

    boolean isFailing() {
        return failing;
    }

    /**
     * Returns once the active memtable can take that much more. That means a wait only if the frozen one is still being
     * written. Commits that are larger than a whole memtable wait until both are empty, so memory never holds two.
     */
    void makeRoomFor(Footprint incoming) throws IOException {
        Memtables.Pair pair = memtables.pair();
        if (fullnessWith(pair.active(), incoming.heapBytes()) <= 1) {
            return;
        }
        if (incoming.heapBytes() > limits.memtableBytes()) {
            writeAll();
            return;
        }
        if (!pair.frozen().isEmpty()) {
            stalls.increment();
            writeFrozen();
        }
        memtables.freeze();
        askForCheckpoint.run();
    }

    /** Has a checkpoint start if the active memtable has passed a limit, as one large commit can make it. */
    void startIfDue() {
        if (fullness() > 1) {
            askForCheckpoint.run();
        }
    }

    /** Writes the frozen memtable, or else the active one. */
    void writeOne() throws IOException {
        memtables.freeze();
        writeFrozen();
    }

    /** Moves every commit so far into the runs. */
    void writeAll() throws IOException {
        checkpointing.lock();
        try {
            writeFrozen();
            writeOne();
        } finally {
            checkpointing.unlock();
        }
    }

    /** Makes a log that is suspect needless, and starts a new one. It does nothing to one that is not. */
    void replaceSuspectLog() throws IOException {
        checkpointing.lock();
        try {
            if (log.isSuspect()) {
                replaceLog();
            }
        } finally {
            checkpointing.unlock();
        }
    }

    /** Does that to any log. Unless the log is suspect, no commit may be under way. */
    void replaceLog() throws IOException {
        checkpointing.lock();
        try {
            writeAll();
            LogPosition fresh = log.abandon(memtables.lastCommit());
            room.withReserve(() -> catalog.moveCheckpoint(fresh));
            log.restartAt(fresh);
        } finally {
            checkpointing.unlock();
        }
    }

    void addStatistics(Map<String, Long> statistics) {
        Memtables.Pair pair = memtables.pair();
        statistics.put("checkpoints", checkpoints.sum());
        statistics.put("checkpoint.stalls", stalls.sum());
        statistics.put(
                "checkpoint.lag",
                Math.max(0, memtables.lastCommit() - catalog.checkpoint().commit()));
        statistics.put(
                "checkpoint.lag.millis",
                (pair.frozen().isEmpty() ? pair.active() : pair.frozen()).age().toMillis());
        statistics.put(
                "checkpoint.dirty.bytes",
                pair.active().heapBytes() + pair.frozen().heapBytes());
    }

    private double fullnessWith(Memtable memtable, long moreBytes) {
        return Math.max(
                (double) (memtable.heapBytes() + moreBytes) / limits.memtableBytes(),
                (double) memtable.logBytes() / limits.logBytes());
    }

    private void writeFrozen() throws IOException {
        checkpointing.lock();
        try {
            Memtable frozen = memtables.pair().frozen();
            if (frozen.isEmpty()) {
                return;
            }
            long start = System.nanoTime();
            boolean written = false;
            try {
                room.withReserve(() -> writeRun(frozen));
                written = true;
            } finally {
                failing = !written;
            }
            lastWasFull = fullnessWith(frozen, 0) > NEARLY_FULL;
            memtables.dropFrozen();
            lastNanos = System.nanoTime() - start;
            checkpoints.increment();
            afterCheckpoint.run();
            log.release(frozen.end());
        } finally {
            checkpointing.unlock();
        }
    }

    /** A node that was created and removed between two checkpoints needs no tombstone. */
    private boolean mayHideSomething(Entry tombstone) throws IOException {
        try (Retirement.Stay stay = catalog.enter()) {
            return catalog.runs().mayContain(new SearchKey(tombstone.copyOfKey()));
        } catch (IllegalStateException cyclesHaveStopped) {
            return true;
        }
    }

    private void writeRun(Memtable frozen) throws IOException {
        RunFilter.Builder keys = new RunFilter.Builder(frozen.keys());
        try (Cursor changes = frozen.cursor();
                RunWriter writer = catalog.newWriter(room.tableBytes(), KeyRange.ALL)) {
            for (Entry entry = changes.next(); entry != null; entry = changes.next()) {
                if (!entry.isTombstone() || mayHideSomething(entry)) {
                    writer.add(entry);
                    keys.add(entry);
                }
            }
            catalog.addCheckpoint(writer.finish(KeyRange.ALL.to()), keys, frozen.end());
        }
    }
}
