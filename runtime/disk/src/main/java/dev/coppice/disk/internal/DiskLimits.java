package dev.coppice.disk.internal;

import dev.coppice.disk.internal.merge.Tiers;
import dev.coppice.disk.internal.run.TableSizes;
import dev.coppice.disk.internal.table.Layout;
import java.time.Duration;

/**
 * When the disk storage acts, and how it lays out its files.
 *
 * @param memtableBytes the heap for one memtable. There are two: one takes commits while a checkpoint writes the other.
 * @param logBytes the log for one memtable, which bounds the time of a recovery
 * @param indexBytes the heap for the tables' indexes and filters
 * @param syncInterval how often commits that were not synced are
 * @param checkpointInterval how often a checkpoint starts if no limit asks for one
 */
record DiskLimits(
        long memtableBytes,
        long logBytes,
        int segmentBytes,
        long indexBytes,
        Layout layout,
        TableSizes tableSizes,
        Tiers tiers,
        Duration syncInterval,
        Duration checkpointInterval) {
    /** Takes up to a fifth of the heap in all. */
    static DiskLimits standard() {
        long heap = Runtime.getRuntime().maxMemory();
        return new DiskLimits(
                Math.min(64 << 20, heap / 16),
                64 << 20,
                4 << 20,
                Math.min(1 << 30, heap / 16),
                Layout.STANDARD,
                TableSizes.STANDARD,
                Tiers.STANDARD,
                Duration.ofMillis(500),
                Duration.ofSeconds(10));
    }

    /** For the blocks in which long scans stand. */
    long readAheadBytes() {
        return Math.min(4 << 20, indexBytes / 8);
    }

    /** The dead bytes that are not worth a cleaning under a load of writes, which takes as much in the log. */
    long busyDeadBytes() {
        return Math.min(memtableBytes, logBytes);
    }

    /** The most that the segment in use and the next take, unless a commit has stretched one. */
    long idleLogBytes() {
        return 4L * segmentBytes;
    }

    /** As many as one checkpoint frees. */
    int spareSegments() {
        return (int) (logBytes / segmentBytes) + 2;
    }
}
