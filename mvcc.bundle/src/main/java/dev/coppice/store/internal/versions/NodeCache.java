package dev.coppice.store.internal.versions;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.store.Fqn;
import dev.coppice.support.DenseMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The version chains of the nodes in memory, within a {@link CacheBudget}. A hit is a hash lookup and a volatile read.
 *
 * <p>Invariant: a node whose newest version has an older one behind it is in the cache. So after a miss, what the
 * storage holds is right for every open snapshot.
 *
 * <p>Three parties race for a node's head, and each moves it by compare-and-set. A loader inserts a placeholder of its
 * own <em>before</em> it reads the storage; if a commit comes between, the placeholder is gone and the stale result is
 * dropped. The committer puts a new version in front. The evictor removes a head that has no older version.
 */
public final class NodeCache {
    /** A node's share of the map's arrays. */
    private static final int ENTRY_OVERHEAD = 32;

    /** A sweep gives up after this many nodes that snapshots hold; {@link History} bounds those. */
    private static final int MAX_PINNED_PER_SWEEP = 256;

    /** The commit number of a placeholder. */
    private static final long LOADING = -1;

    /** Cached scan results. They are evicted before nodes. */
    private final ScanCache scans;

    private final CacheBudget budget;
    private final ColdNodes cold;
    private final DenseMap<Fqn, Version> heads = new DenseMap<>();
    private final LongAdder misses = new LongAdder();

    /** Written under the eviction lock. */
    private final Evictions evictions = new Evictions();

    private final ReentrantLock evictionLock = new ReentrantLock();

    @GuardedBy("evictionLock")
    private Iterator<Fqn> clockHand = Collections.emptyIterator();

    public NodeCache(ColdNodes cold) {
        this.cold = cold;
        this.scans = new ScanCache(this, cold.isRemote());
        this.budget = new CacheBudget(scans::bytes);
    }

    public void setLimits(long heapBytes, long offHeapBytes) {
        budget.setLimits(heapBytes, offHeapBytes);
        withEvictionLock(() -> cold.resize(offHeapBytes));
        trim();
    }

    /** Returns the newest version, published or not, and loads it if need be. */
    public Version head(Fqn path) {
        Version head = peek(path);
        if (head == null) {
            RecentMisses admission = budget.recentMisses();
            RecentMisses.Miss earlier = admission == null ? null : admission.find(path);
            head = load(path, earlier);
            // A read and the write that follows it are one use.
            boolean justRead = earlier != null && head.commit() <= earlier.asOf();
            if (!justRead && admission != null && budget.isFull() && admission.isRepeated(path)) {
                head.markReferenced();
            }
            trim();
        } else {
            head.markReferenced();
        }
        return head;
    }

    /**
     * Returns the newest version for a reader. On a first miss in a full cache, it reads past the cache.
     *
     * <p>That is safe because a commit puts its version into the cache before the storage hears of it, and the version stays
     * while it is unpublished or any snapshot needs the one before. So if the node is still absent after the storage has been
     * read, the result was published, and no snapshot needs another.
     *
     * @param published the latest published commit, read before this call
     */
    Version read(Fqn path, long published) {
        Version head = peek(path);
        if (head != null) {
            head.markReferenced();
            return head;
        }
        RecentMisses admission = budget.recentMisses();
        if (admission == null || !budget.isFull() || admission.isRepeated(path)) {
            head = head(path);
            head.markReferenced();
            return head;
        }
        misses.increment();
        Version stored = cold.read(path);
        head = peek(path);
        if (head != null) {
            return head;
        }
        if (stored.commit() > published) {
            // It may be of a commit that the storage has shown and then refused.
            return head(path);
        }
        RecentMisses.Miss miss = new RecentMisses.Miss(path, stored, published);
        if (stored.weight() > RecentMisses.MAX_NODE_BYTES) {
            head = load(path, miss);
            trim();
            return head;
        }
        admission.keep(miss);
        trim();
        return stored;
    }

    /** Evicts the nodes that a bulk load has just created, if the budget has no room for them. */
    void evictBulkLoaded(List<NodeChange> changes) {
        if (budget.dropsBulkLoaded(cold.isRemote())) {
            evictIf(NodeChange::creates, changes);
        }
    }

    /** Evicts the nodes that were taken in only for a commit to update them, if the budget has no room for them. */
    void evictUsedOnce(List<NodeChange> changes) {
        if (budget.dropsUsedOnce()) {
            evictIf(change -> !change.creates() && !change.to().isReferenced(), changes);
        }
    }

    private void evictIf(Predicate<NodeChange> test, List<NodeChange> changes) {
        if (evictionLock.tryLock()) {
            try {
                for (NodeChange change : changes) {
                    if (change.to().isHead() && test.test(change)) {
                        evict(change.path(), change.to());
                    }
                }
            } finally {
                evictionLock.unlock();
            }
        }
    }

    /** Returns the newest version, published or not, with no lookup if that is still the one that the caller has. */
    public Version head(Fqn path, Version known) {
        return known.isHead() ? known : head(path);
    }

    /** Loads those of the nodes that are not in memory with one read, as far as that read gives them. */
    void preload(List<Fqn> paths, Function<List<Fqn>, Map<Fqn, Version>> fromStorage) {
        Version placeholder = new Version(LOADING, null);
        List<Fqn> claimed = new ArrayList<>();
        try {
            for (Fqn path : paths) {
                if (heads.get(path) == null && heads.compareAndSet(path, null, placeholder)) {
                    claimed.add(path);
                }
            }
            if (!claimed.isEmpty()) {
                fromStorage.apply(claimed).forEach((path, loaded) -> {
                    loaded.markReferenced();
                    loaded.setHead(true);
                    if (heads.compareAndSet(path, placeholder, loaded)) {
                        budget.add(weight(path, loaded));
                    }
                });
            }
        } finally {
            claimed.forEach(path -> heads.compareAndSet(path, placeholder, null));
        }
        trim();
    }

    /** Returns the first part of a range at a pinned snapshot, from the cached scans or else from the given scan. */
    Slice scan(Range range, int limit, long snapshot, Function<Range, Slice> fromStorage) {
        return scans.scan(range, limit, snapshot, fromStorage);
    }

    /** See {@link ScanCache#preload}. */
    Map<Range, Slice> preloadScans(
            Collection<Range> ranges, int limit, long snapshot, Function<List<Range>, Map<Range, Slice>> fromStorage) {
        return scans.preload(ranges, limit, snapshot, fromStorage);
    }

    /** Keeps the cached scans complete. Call it before the commit that creates the path is published. */
    void noteCreation(Fqn path, long commit) {
        scans.noteCreation(path, commit);
    }

    /** Caches no more scans of snapshots before that commit. */
    void rejectScansBefore(long commit) {
        scans.rejectBefore(commit);
    }

    /** Has the next scans go to the storage. */
    public void forgetScans() {
        scans.clear();
    }

    /** Returns the newest version if it is in memory. */
    public @Nullable Version peek(Fqn path) {
        Version head = heads.get(path);
        return head == null || head.commit() == LOADING ? null : head;
    }

    /** Says whether the node is out of memory and yet known not to have changed since that commit. */
    boolean isColdSince(Fqn path, long commit) {
        return peek(path) == null && !evictions.mayHaveChanged(path, commit);
    }

    /** If this is false after a miss, the node that was missed has not changed since that commit. */
    boolean hasEvictedChangesSince(Fqn path, long commit) {
        return evictions.mayHaveChanged(path, commit);
    }

    /** Returns an equal row that reuses the cached path and version, if they match, so that neither is held twice. */
    Slice.Row share(Slice.Row row) {
        Version head = peek(row.path());
        return head != null
                        && head.commit() == row.committed().commit()
                        && Arrays.equals(head.attributes(), row.committed().attributes())
                ? new Slice.Row(heads.ownKey(row.path()), head)
                : row;
    }

    CacheBudget budget() {
        return budget;
    }

    /** Puts a version in front of the node's newest, which the caller has just seen. Only the commit leader calls it. */
    void push(Fqn path, Version seen, Version version) {
        if (seen.isReferenced() || !seen.exists()) {
            version.markReferenced();
        }
        version.setHead(true);
        // The newest can only have been evicted meanwhile, and perhaps loaded again as another object.
        for (Version head = seen; ; head = load(path, null)) {
            head.setHead(false);
            version.setOlder(head);
            if (heads.compareAndSet(path, head, version)) {
                return;
            }
        }
    }

    /** Takes back the last {@link #push} on the path. */
    void pop(Fqn path, Version replaced) {
        Objects.requireNonNull(heads.set(path, replaced)).setHead(false);
    }

    /** Accounts for a change in the size of heads. {@link History} counts a new version until the old one is pruned. */
    void grow(long delta) {
        if (delta != 0) {
            budget.add(delta);
        }
    }

    public void addStatistics(Map<String, Long> statistics) {
        statistics.put("cache.nodes", heads.size());
        statistics.put("cache.bytes", budget.usedBytes());
        statistics.put("cache.limit.bytes", budget.limit());
        statistics.put("cache.misses", misses.sum());
        cold.addStatistics(statistics);
    }

    /** Forgets every node, as if all had changed in that commit. The history must be empty. */
    public void forgetAll(long commit) {
        withEvictionLock(() -> {
            evictions.noteAll(commit);
            cold.clear();
            removeAll();
        });
    }

    public void close() {
        withEvictionLock(cold::stop);
        try {
            cold.close();
        } finally {
            scans.clear();
            removeAll();
        }
    }

    private void withEvictionLock(Runnable step) {
        evictionLock.lock();
        try {
            step.run();
        } finally {
            evictionLock.unlock();
        }
    }

    private void removeAll() {
        heads.keys().forEachRemaining(path -> {
            Version head = heads.set(path, null);
            if (head != null && head.commit() != LOADING) {
                head.setHead(false);
                budget.add(-weight(path, head));
            }
        });
    }

    /** Returns the head. If it is not in memory, it is taken from an earlier miss if that still holds, or else from the storage. */
    private Version load(Fqn path, RecentMisses.@Nullable Miss earlier) {
        while (true) {
            Version head = heads.get(path);
            if (head == null) {
                Version placeholder = new Version(LOADING, null);
                head = heads.compareAndSet(path, null, placeholder) ? fill(path, placeholder, earlier) : null;
            } else if (head.commit() == LOADING) {
                // Another thread is loading it. Reading it here too means never waiting for a thread that has stalled.
                head = fill(path, head, earlier);
            }
            if (head != null) {
                return head;
            }
        }
    }

    /** Returns what the storage holds, or null if somebody else has replaced the placeholder meanwhile. */
    private @Nullable Version fill(Fqn path, Version placeholder, RecentMisses.@Nullable Miss earlier) {
        Version loaded;
        try {
            // Checked with the placeholder in place.
            // Any change since that miss has been evicted, or will replace the placeholder.
            if (earlier != null && !evictions.mayHaveChanged(path, earlier.asOf())) {
                loaded = new Version(
                        earlier.version().commit(), earlier.version().attributes());
            } else {
                misses.increment();
                loaded = cold.read(path);
            }
        } catch (RuntimeException | Error failure) {
            heads.compareAndSet(path, placeholder, null);
            throw failure;
        }
        loaded.setHead(true);
        if (!heads.compareAndSet(path, placeholder, loaded)) {
            return null;
        }
        budget.add(weight(path, loaded));
        return loaded;
    }

    /** Evicts by the clock algorithm, with the map's own iterator as the hand. */
    void trim() {
        scans.shrinkTo(budget.roomForScans());
        if (budget.isExceeded() && evictionLock.tryLock()) {
            try {
                sweep();
            } finally {
                evictionLock.unlock();
            }
        }
    }

    @GuardedBy("evictionLock")
    private void sweep() {
        int pinned = 0;
        for (long steps = 2 * heads.size(); steps > 0 && pinned < MAX_PINNED_PER_SWEEP; steps--) {
            if (!clockHand.hasNext()) {
                clockHand = heads.keys();
                scans.forgetUnread();
            }
            if (!budget.isExceeded() || !clockHand.hasNext()) {
                return;
            }
            Fqn path = clockHand.next();
            Version head = peek(path);
            if (head != null && !head.clearReferenced() && !evict(path, head)) {
                pinned++;
            }
        }
    }

    private boolean evict(Fqn path, Version head) {
        if (head.older() != null) {
            return false;
        }
        evictions.note(path, head.commit());
        cold.offer(path, head);
        head.setHead(false);
        if (!heads.compareAndSet(path, head, null)) {
            return false;
        }
        budget.add(-weight(path, head));
        return true;
    }

    private static long weight(Fqn path, Version version) {
        return ENTRY_OVERHEAD + Paths.weight(path) + version.weight();
    }
}
