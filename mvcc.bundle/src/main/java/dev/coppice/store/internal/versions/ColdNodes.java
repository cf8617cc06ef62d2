package dev.coppice.store.internal.versions;

import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleException;
import dev.coppice.cycle.CycleLock;
import dev.coppice.cycle.CycleManager;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StoreException;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * What lies behind the heap cache: the off-heap tier, and then the storage.
 *
 * <p>Invariant: for a node that is not in the heap cache, the tier has the newest version or none. A node is offered to
 * the tier before it is evicted, so commits need not touch the tier at all.
 *
 * <p>A reader holds a cycle lock only while it reads the tier, so a slow disk delays no reclamation. The storage's own
 * {@code close} waits for readers that have reached it.
 */
public final class ColdNodes {
    private static final String CLOSED = "the store is closed";

    private final Storage storage;
    private final CycleDomain domain;
    private final LongAdder hits = new LongAdder();

    /** Replaced under the cache's eviction lock. Volatile, so that readers see a new tier fully built. */
    private volatile @Nullable OffHeapNodes tier;

    /** Set under the cache's eviction lock. Volatile, so that a reader who comes later does not reach the storage. */
    private volatile boolean closed;

    /** Guarded by the cache's eviction lock. */
    private long capacity;

    public ColdNodes(Storage storage, CycleManager cycles) {
        this.storage = storage;
        this.domain = cycles.newDomain("store");
    }

    boolean isRemote() {
        return storage.isShared();
    }

    Version read(Fqn path) {
        if (closed) {
            throw new StoreException(CLOSED);
        }
        Version offHeap = tier == null ? null : readTier(path);
        if (offHeap != null) {
            hits.increment();
            return offHeap;
        }
        StoredNode node = storage.read(path);
        return node == null ? Version.unstored(path) : new Version(node.version(), node.attributes());
    }

    /** Keeps a node that is being evicted. The caller holds the eviction lock, as for all methods that change the tier. */
    void offer(Fqn path, Version version) {
        OffHeapNodes nodes = tier;
        if (nodes != null) {
            nodes.put(path, version);
        }
    }

    void resize(long bytes) {
        if (bytes != capacity) {
            capacity = bytes;
            clear();
        }
    }

    void clear() {
        tier = capacity == 0 || closed ? null : new OffHeapNodes(domain, capacity);
    }

    void addStatistics(Map<String, Long> statistics) {
        OffHeapNodes nodes = tier;
        statistics.put("cache.offHeap.bytes", nodes == null ? 0 : nodes.usedBytes());
        statistics.put("cache.offHeap.hits", hits.sum());
    }

    /** Detaches the tier for good, so that new readers pass it by. */
    void stop() {
        closed = true;
        tier = null;
    }

    /** Waits for the readers that got in before {@link #stop}, and closes the storage. */
    void close() {
        try (storage) {
            domain.close();
        } catch (CycleException | IllegalStateException cannotWait) {
            // Safe all the same: a reader keeps its arena from the collector, and the storage fails it cleanly.
            System.getLogger(ColdNodes.class.getName())
                    .log(System.Logger.Level.INFO, "closed the store without waiting for readers", cannotWait);
        }
    }

    private @Nullable Version readTier(Fqn path) {
        try (CycleLock lock = enter()) {
            OffHeapNodes nodes = tier;
            return nodes == null ? null : nodes.find(path);
        }
    }

    private CycleLock enter() {
        try {
            return domain.lock();
        } catch (IllegalStateException domainClosed) {
            throw new StoreException(CLOSED, domainClosed);
        }
    }
}
