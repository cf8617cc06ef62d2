package dev.coppice.disk.internal;

import java.time.Duration;

/**
 * When the disk storage acts. A checkpoint starts at half of either limit, and writers wait at the whole.
 *
 * @param dirtyBytes the heap for nodes that no checkpoint has begun to write
 * @param logBytes the log for those nodes, which bounds the time of a recovery
 * @param syncInterval how often commits that were not synced are
 * @param checkpointInterval how often a checkpoint starts if no limit asks for one
 */
record DiskLimits(
        int segmentBytes, long dirtyBytes, long logBytes, Duration syncInterval, Duration checkpointInterval) {
    static DiskLimits standard() {
        long dirtyBytes = Math.min(128 << 20, Runtime.getRuntime().maxMemory() / 10);
        return new DiskLimits(8 << 20, dirtyBytes, 128 << 20, Duration.ofMillis(500), Duration.ofSeconds(10));
    }

    /** As many as one checkpoint usually frees. */
    int sparesToKeep() {
        return (int) (logBytes / 2 / segmentBytes) + 1;
    }

    boolean reached(DirtyNodes nodes, int divisor) {
        return nodes.heapBytes >= dirtyBytes / divisor || nodes.logBytes >= logBytes / divisor;
    }
}
