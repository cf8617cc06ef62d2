package dev.coppice.disk.internal;

import dev.coppice.disk.internal.io.Pause;
import dev.coppice.disk.internal.merge.Merger;
import dev.coppice.disk.internal.run.Catalog;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;

/**
 * Slows writers down as checkpoints or merges fall behind, a little at first and then more, so that they settle at the
 * rate that the disk can keep and do not run into a limit. Only the committing thread uses it, but for statistics.
 */
final class Pacer {

    private static final double MOST_NANOS_PER_BYTE = 1000;

    /** Shorter delays are saved up, since a thread cannot sleep that precisely. */
    private static final long SHORTEST_PAUSE_NANOS = 500_000;

    private static final long LONGEST_PAUSE_NANOS = 100_000_000;

    private final Memtables memtables;
    private final Checkpointer checkpointer;
    private final Catalog catalog;
    private final Merger merger;
    private final long memtableBytes;
    private final int unhurriedRuns;
    private final LongAdder pausedNanos = new LongAdder();
    private long owedNanos;

    Pacer(Memtables memtables, Checkpointer checkpointer, Catalog catalog, Merger merger, DiskLimits limits) {
        this.memtables = memtables;
        this.checkpointer = checkpointer;
        this.catalog = catalog;
        this.merger = merger;
        this.memtableBytes = limits.memtableBytes();
        this.unhurriedRuns = limits.tiers().unhurriedRuns();
    }

    /** Notes what some commits added to the active memtable. The next pay for it. */
    void charge(long bytes) {
        owedNanos += (long) (bytes * Math.min(MOST_NANOS_PER_BYTE, checkpointDelay() + mergeDelay()));
    }

    void pauseIfOwed() {
        if (owedNanos >= SHORTEST_PAUSE_NANOS) {
            long nanos = Math.min(owedNanos, LONGEST_PAUSE_NANOS);
            owedNanos = 0;
            Pause.forNanos(nanos);
            pausedNanos.add(nanos);
        }
    }

    Duration paused() {
        return Duration.ofNanos(pausedNanos.sum());
    }

    /** While a checkpoint runs, filling the active memtable's second half takes longer by half a checkpoint's time. */
    private double checkpointDelay() {
        if (memtables.pair().frozen().isEmpty()) {
            return 0;
        }
        return 4 * Math.max(0, checkpointer.fullness() - 0.5) * checkpointer.lastNanos() / memtableBytes;
    }

    private double mergeDelay() {
        if (catalog.runs().count() <= unhurriedRuns || merger.backlogBytes() == 0) {
            return 0;
        }
        double excess = Math.max(0, merger.mergeable().count() - unhurriedRuns);
        return excess * excess;
    }
}
