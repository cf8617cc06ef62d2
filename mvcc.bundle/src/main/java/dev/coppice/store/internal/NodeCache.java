package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import dev.coppice.support.DenseMap;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The version chains of the nodes in memory, bounded in bytes. A hit is a hash lookup and a volatile read.
 *
 * <p>Invariant: a node whose newest version has an older one behind it is in the cache. So after a miss, what the
 * storage holds is right for every open snapshot.
 *
 * <p>Three parties race for a node's head, and each moves it by compare-and-set. A loader enters a placeholder of its
 * own <em>before</em> it reads the storage; if a commit comes between, the placeholder is gone and the stale result is
 * dropped. The committer puts a new version in front. The evictor removes a head that has no past.
 */
final class NodeCache {
    /** A node's share of the map's arrays. */
    private static final int ENTRY_OVERHEAD = 32;

    /** A sweep gives up after this many nodes that snapshots hold; {@link History} bounds those. */
    private static final int MAX_PINNED_PER_SWEEP = 256;

    /** The commit number of a placeholder. */
    private static final long LOADING = -1;

    /** They get the room that the nodes leave. */
    final ScannedPages pages = new ScannedPages(this);

    private final ColdNodes cold;
    private final DenseMap<Fqn, Version> heads = new DenseMap<>();
    private final AtomicLong bytes = new AtomicLong();
    private final LongAdder misses = new LongAdder();
    private volatile long limit;
    private volatile long newestEvicted;

    /** Guards {@link #hand}, and writes to {@link #newestEvicted}. */
    private final ReentrantLock sweeping = new ReentrantLock();

    private Iterator<Fqn> hand = Collections.emptyIterator();

    NodeCache(ColdNodes cold) {
        this.cold = cold;
    }

    void setLimits(long heapBytes, long offHeapBytes) {
        limit = heapBytes;
        asEvictor(() -> cold.resize(offHeapBytes));
        trim();
    }

    /** Returns the newest version, published or not, and loads it if need be. */
    Version head(Fqn path) {
        Version head = peek(path);
        if (head == null) {
            head = load(path);
            trim();
        } else if (!head.used) {
            head.used = true;
        }
        return head;
    }

    /** Returns the newest version if it is in memory. */
    @Nullable
    Version peek(Fqn path) {
        Version head = heads.get(path);
        return head == null || head.commit == LOADING ? null : head;
    }

    /** Says whether the node is out of memory and yet known not to have changed since that commit. */
    boolean isColdSince(Fqn path, long commit) {
        return peek(path) == null && !hasEvictedChangesSince(commit);
    }

    /** Ask after a miss. If not, the node that was missed has not changed since that commit. */
    boolean hasEvictedChangesSince(long commit) {
        return newestEvicted > commit;
    }

    /** Returns an equal row that is made of the cache's own objects, where it has them. */
    Slice.Row share(Slice.Row row) {
        Version head = peek(row.path());
        return head != null
                        && head.commit == row.committed().commit
                        && Arrays.equals(head.attributes, row.committed().attributes)
                ? new Slice.Row(heads.ownKey(row.path()), head)
                : row;
    }

    long spareBytes() {
        return limit - bytes.get();
    }

    /** Puts a version in front of the node's newest. Only the committer calls it. */
    void push(Fqn path, Version version) {
        version.used = true;
        version.isHead = true;
        Version head;
        do {
            head = load(path);
            head.isHead = false;
            version.older = head;
        } while (!heads.compareAndSet(path, head, version));
    }

    /** Takes back the last {@link #push} on the path. */
    void pop(Fqn path, Version replaced) {
        Objects.requireNonNull(heads.set(path, replaced)).isHead = false;
    }

    /** Accounts for versions that have lost their past, and so count against this cache in its place. */
    void grow(long delta) {
        if (delta != 0) {
            bytes.addAndGet(delta);
        }
        trim();
    }

    void addStatistics(Map<String, Long> statistics) {
        statistics.put("cache.nodes", heads.size());
        statistics.put("cache.bytes", bytes.get() + pages.bytes());
        statistics.put("cache.limit.bytes", limit);
        statistics.put("cache.misses", misses.sum());
        cold.addStatistics(statistics);
    }

    /** Forgets every node, as if all had changed in that commit. No version may have a past. */
    void forgetAll(long commit) {
        asEvictor(() -> {
            newestEvicted = commit;
            cold.clear();
            removeAll();
        });
    }

    void close() {
        asEvictor(cold::stop);
        try {
            cold.close();
        } finally {
            pages.clear();
            removeAll();
        }
    }

    private void asEvictor(Runnable step) {
        sweeping.lock();
        try {
            step.run();
        } finally {
            sweeping.unlock();
        }
    }

    private void removeAll() {
        heads.keys().forEachRemaining(path -> {
            Version head = heads.set(path, null);
            if (head != null && head.commit != LOADING) {
                head.isHead = false;
                bytes.addAndGet(-weight(path, head));
            }
        });
    }

    /** Returns the head, from the storage if need be. */
    private Version load(Fqn path) {
        while (true) {
            Version head = heads.get(path);
            if (head == null) {
                Version placeholder = new Version(LOADING, null);
                head = heads.compareAndSet(path, null, placeholder) ? fill(path, placeholder) : null;
            } else if (head.commit == LOADING) {
                // Reads it too, and so never waits for a loader that has stalled.
                head = fill(path, head);
            }
            if (head != null) {
                return head;
            }
        }
    }

    /** Returns what the storage holds, or null if somebody else has replaced the placeholder meanwhile. */
    private @Nullable Version fill(Fqn path, Version placeholder) {
        misses.increment();
        Version loaded;
        try {
            loaded = cold.read(path);
        } catch (RuntimeException | Error failure) {
            heads.compareAndSet(path, placeholder, null);
            throw failure;
        }
        loaded.isHead = true;
        if (!heads.compareAndSet(path, placeholder, loaded)) {
            return null;
        }
        bytes.addAndGet(weight(path, loaded));
        return loaded;
    }

    /** Evicts by the clock algorithm, with the map's own iterator as the hand. */
    private void trim() {
        pages.shrinkTo(spareBytes());
        if (bytes.get() <= limit || !sweeping.tryLock()) {
            return;
        }
        try {
            int pinned = 0;
            for (long steps = 2 * heads.size(); steps > 0 && pinned < MAX_PINNED_PER_SWEEP; steps--) {
                if (!hand.hasNext()) {
                    hand = heads.keys();
                }
                if (bytes.get() <= limit || !hand.hasNext()) {
                    return;
                }
                Fqn path = hand.next();
                Version head = peek(path);
                if (head != null && head.used) {
                    head.used = false;
                } else if (head != null && !evict(path, head)) {
                    pinned++;
                }
            }
        } finally {
            sweeping.unlock();
        }
    }

    private boolean evict(Fqn path, Version head) {
        if (head.older != null) {
            return false;
        }
        if (head.commit > newestEvicted) {
            newestEvicted = head.commit;
        }
        cold.offer(path, head);
        head.isHead = false;
        if (!heads.compareAndSet(path, head, null)) {
            return false;
        }
        bytes.addAndGet(-weight(path, head));
        return true;
    }

    private static long weight(Fqn path, Version version) {
        return ENTRY_OVERHEAD + Paths.weight(path) + version.weight();
    }
}
