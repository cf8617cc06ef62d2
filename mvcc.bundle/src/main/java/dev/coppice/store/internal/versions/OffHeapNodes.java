package dev.coppice.store.internal.versions;

import dev.coppice.cycle.Arena;
import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleLock;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * Encoded nodes in an arena, found through a fixed table of handles, so that the heap holds no object for them. One
 * thread writes at a time. Readers take no lock but the cycle's, which keeps a slot from being reused under them.
 */
final class OffHeapNodes {
    /** The entries of one bucket, which fill one line of the processor's cache. */
    private static final int WAYS = 8;

    private static final int EXPECTED_NODE_BYTES = 128;
    private static final int MAX_BUCKETS = 1 << 24;
    private static final int EVICTIONS_PER_MISS = 4;
    private static final int LONGEST_SWEEP = 1024;
    private static final long HANDLE_MASK = (1L << Arena.HANDLE_BITS) - 1;

    private final CycleDomain domain;
    private final Arena arena;

    /**
     * Each entry has an arena handle in its low bits, and part of its path's hash above them. The volatile write of an
     * entry publishes the bytes that its handle points at.
     */
    private final AtomicLongArray entries;

    /** The next entry to evict. Only the writing thread uses it. */
    private int clockHand;

    OffHeapNodes(CycleDomain domain, long capacity) {
        this.domain = domain;
        this.arena = domain.newArena(capacity);
        this.entries =
                new AtomicLongArray(WAYS * (int) Math.min(MAX_BUCKETS, 1 + capacity / EXPECTED_NODE_BYTES / WAYS));
    }

    /** The caller holds a lock of the domain. */
    @Nullable
    Version find(Fqn path) {
        long hash = hashOf(path);
        for (int index = bucketOf(hash), end = index + WAYS; index < end; index++) {
            long entry = entries.get(index);
            if (matches(entry, hash)) {
                ByteReader in = new ByteReader(arena.read(entry & HANDLE_MASK), 0);
                if (Arrays.equals(in.readSized(), PathKeys.encode(path))) {
                    return new Version(in.readLong(), in.readSized());
                }
            }
        }
        return null;
    }

    /** Stores the version if there is room, and in any case drops an older one of that node. */
    void put(Fqn path, Version version) {
        try (CycleLock lock = domain.lock()) {
            Version known = find(path);
            if (known != null && known.commit() == version.commit() && version.exists()) {
                return;
            }
        }
        long hash = hashOf(path);
        int place = bucketOf(hash) + ThreadLocalRandom.current().nextInt(WAYS);
        for (int index = bucketOf(hash), end = index + WAYS; index < end; index++) {
            if (matches(entries.get(index), hash)) {
                drop(index);
            }
            place = entries.get(index) == 0 ? index : place;
        }
        if (version.attributes() != null && version.attributes().length < Arena.MAX_LENGTH) {
            long handle = arena.store(encode(path, version.commit(), version.attributes()));
            if (handle == Arena.NONE) {
                makeRoom();
            } else {
                drop(place);
                entries.set(place, (hash << Arena.HANDLE_BITS) | handle);
            }
        }
    }

    long usedBytes() {
        return arena.usedBytes();
    }

    private void makeRoom() {
        for (int step = 0, evicted = 0; step < LONGEST_SWEEP && evicted < EVICTIONS_PER_MISS; step++) {
            clockHand = (clockHand + 1) % entries.length();
            evicted += drop(clockHand) ? 1 : 0;
        }
    }

    private boolean drop(int index) {
        long entry = entries.getAndSet(index, 0);
        if (entry != 0) {
            arena.free(entry & HANDLE_MASK);
        }
        return entry != 0;
    }

    private static byte[] encode(Fqn path, long commit, byte[] attributes) {
        ByteWriter out = new ByteWriter(attributes.length + 64);
        out.writeSized(PathKeys.encode(path));
        out.writeLong(commit);
        out.writeSized(attributes);
        return out.finish();
    }

    private static long hashOf(Fqn path) {
        return path.hashCode() * 0x9E3779B97F4A7C15L;
    }

    private int bucketOf(long hash) {
        return WAYS * (int) (((hash >>> Integer.SIZE) * (entries.length() / WAYS)) >>> Integer.SIZE);
    }

    private static boolean matches(long entry, long hash) {
        return entry != 0 && (entry & ~HANDLE_MASK) == hash << Arena.HANDLE_BITS;
    }
}
