package dev.coppice.store.internal.versions;

import dev.coppice.store.Fqn;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The admission policy of a full cache: a node gets in at its second miss, not its first. Most nodes of a large store are read
 * once in a long while. Caching each would evict a better one, and make the collector copy it for nothing.
 *
 * <p>Two direct-mapped tables remember misses. A small one keeps the version that was read, so that a second read soon after
 * needs no storage. A larger one keeps only the path's hash code, for about as long as the cache would have kept the node.
 */
final class RecentMisses {
    /** A larger node is admitted at once, which keeps the small table small. */
    static final int MAX_NODE_BYTES = 2048;

    /** A cache smaller than this admits every node. */
    static final long MIN_CACHE_BYTES = 1 << 20;

    private static final int CACHE_BYTES_PER_VERSION = 8192;
    private static final int CACHE_BYTES_PER_HASH = 256;
    private static final int MAX_VERSIONS = 8192;
    private static final int MAX_HASHES = 1 << 22;

    /** A version that was the newest as of the commit {@code asOf}. */
    record Miss(Fqn path, Version version, long asOf) {}

    /** A miss is immutable, and its release store publishes it. A stale one is harmless: its user checks its {@code asOf}. */
    private final AtomicReferenceArray<@Nullable Miss> versions;

    /** The weights of those versions, since the one that is dropped has long left the processor's cache. */
    private final AtomicLongArray weights;

    private final AtomicLong bytes = new AtomicLong();

    /** It needs no ordering: a race only admits a node sooner or later. */
    private final int[] hashes;

    /** The same for the starts of scans. A page is far larger than a node, so they are remembered for fewer misses. */
    private final int[] scanHashes;

    RecentMisses(long cacheBytes) {
        versions = new AtomicReferenceArray<>((int) Math.min(MAX_VERSIONS, cacheBytes / CACHE_BYTES_PER_VERSION));
        weights = new AtomicLongArray(versions.length());
        scanHashes = new int[versions.length()];
        hashes = new int[(int) Math.min(MAX_HASHES, cacheBytes / CACHE_BYTES_PER_HASH)];
    }

    long bytes() {
        return bytes.get();
    }

    /** Notes a miss, and says whether the path is remembered to have had one before. */
    boolean isRepeated(Fqn path) {
        return isRepeated(path, hashes);
    }

    /** Does the same for a scan that starts at the path. */
    boolean isRepeatedScan(Fqn start) {
        return isRepeated(start, scanHashes);
    }

    private static boolean isRepeated(Fqn path, int[] hashes) {
        int index = indexOf(path, hashes.length);
        boolean repeated = hashes[index] == path.hashCode();
        hashes[index] = path.hashCode();
        return repeated;
    }

    void keep(Miss miss) {
        int index = indexOf(miss.path, versions.length());
        long weight = Paths.weight(miss.path) + miss.version.weight();
        versions.setRelease(index, miss);
        long growth = weight - weights.getAndSet(index, weight);
        if (growth != 0) {
            bytes.addAndGet(growth);
        }
    }

    @Nullable
    Miss find(Fqn path) {
        Miss miss = versions.get(indexOf(path, versions.length()));
        return miss != null && miss.path.equals(path) ? miss : null;
    }

    private static int indexOf(Fqn path, int length) {
        return (int) ((Integer.toUnsignedLong(path.hashCode() * 0x9E3779B9) * length) >>> Integer.SIZE);
    }
}
