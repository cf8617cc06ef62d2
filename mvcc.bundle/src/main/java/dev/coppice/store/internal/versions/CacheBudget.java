package dev.coppice.store.internal.versions;

import dev.coppice.store.Fqn;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Shares the cache's byte limit between nodes and cached scans, and decides what a full cache takes in and keeps. Its answers
 * may be stale under races, which changes only what is cached, never what is read.
 */
final class CacheBudget {
    /** Scans that are repeated may take this fraction of the limit from the nodes. Beyond it, they use what nodes do not. */
    private static final int SCANS_FRACTION = 4;

    /** Scans below this fraction are cheap to read again. Every store has a few, such as its search for expired nodes. */
    private static final int FEW_SCANS_FRACTION = 1024;

    private static final int BULK_LOAD_FRACTION = 8;

    /** The cache counts as full when less than this fraction is spare. */
    private static final int SPARE_FRACTION = 16;

    private final LongSupplier scanBytes;
    private final AtomicLong headBytes = new AtomicLong();

    /** Null while every node is admitted. Volatile, so that readers see a new one fully built. */
    private volatile @Nullable RecentMisses recent;

    /** Volatile only so that a new setting is seen. */
    private volatile long limit;

    CacheBudget(LongSupplier scanBytes) {
        this.scanBytes = scanBytes;
    }

    void setLimits(long heapBytes, long offHeapBytes) {
        // The off-heap tier is filled by evictions, so with it every node must pass through.
        boolean selective = offHeapBytes == 0 && heapBytes >= RecentMisses.MIN_CACHE_BYTES;
        if (heapBytes != limit || selective != (recent != null)) {
            recent = selective ? new RecentMisses(heapBytes) : null;
        }
        limit = heapBytes;
    }

    long limit() {
        return limit;
    }

    /** Accounts for a change in the size of the cached nodes. */
    void add(long bytes) {
        headBytes.addAndGet(bytes);
    }

    long usedBytes() {
        return nodeBytes() + scanBytes.getAsLong();
    }

    /** Returns null while every node is admitted. */
    @Nullable
    RecentMisses recentMisses() {
        return recent;
    }

    boolean isFull() {
        return spareBytes() < limit / SPARE_FRACTION;
    }

    boolean isExceeded() {
        return spareBytes() < 0;
    }

    /**
     * Says whether to evict the nodes that a bulk load has just created. Nobody may ever read them, and a cache full of them slows the
     * load down. They may have all the room that is spare where a miss costs a round trip, or where many cached scans would be lost
     * with them.
     */
    boolean dropsBulkLoaded(boolean storageIsRemote) {
        boolean worthKeeping = storageIsRemote || hasManyScans();
        return recent != null && (worthKeeping ? isFull() : nodeBytes() >= limit / BULK_LOAD_FRACTION);
    }

    /**
     * Says whether to evict the nodes that were taken in only for a commit to update them, so that a write, like a read, admits a node
     * only at its second miss. Cached scans would be lost with them, so they stay while there are many.
     */
    boolean dropsUsedOnce() {
        return recent != null && !hasManyScans() && isFull();
    }

    /** The most that cached scans may take now. */
    long roomForScans() {
        return Math.max(limit - nodeBytes(), reservedForScans());
    }

    /**
     * Says whether to cache a page of that weight. One that would displace something gets in at its second miss, as a node does,
     * unless it is about to be read.
     */
    boolean admitsScan(Fqn start, long weight, boolean aboutToBeRead) {
        RecentMisses misses = recent;
        return weight <= roomForScans()
                && (aboutToBeRead || misses == null || weight <= limit - usedBytes() || misses.isRepeatedScan(start));
    }

    private boolean hasManyScans() {
        return scanBytes.getAsLong() > limit / FEW_SCANS_FRACTION;
    }

    private long reservedForScans() {
        return recent == null ? 0 : limit / SCANS_FRACTION;
    }

    private long nodeBytes() {
        RecentMisses misses = recent;
        return headBytes.get() + (misses == null ? 0 : misses.bytes());
    }

    /** The room for more nodes. */
    private long spareBytes() {
        return limit - nodeBytes() - Math.min(scanBytes.getAsLong(), reservedForScans());
    }
}
