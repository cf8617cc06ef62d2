package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The version chains of the nodes in memory, bounded in bytes. A hit is a hash lookup and a volatile read.
 *
 * <p>Invariant: a node whose newest version has an older one behind it is in the cache. So after a miss, what the
 * storage holds is right for every open snapshot.
 *
 * <p>Three parties race for a slot, and each moves its head by compare-and-set. A loader enters an empty slot
 * <em>before</em> it reads the storage; if a commit comes between, the loader's stale result finds the slot filled. The
 * committer puts a new version in front. The evictor marks a slot whose head has no past, so that nobody adds to a slot
 * that is leaving the map.
 */
final class NodeCache {
    /** The slot, its entry in the map, and its share of the map's table and of the shortcuts. */
    private static final int SLOT_OVERHEAD = 88;

    private static final int FEWEST_SHORTCUTS = 1 << 10;
    private static final int MOST_SHORTCUTS = 1 << 24;

    /** A sweep gives up after this many slots that snapshots hold; {@link History} bounds those. */
    private static final int MAX_PINNED_PER_SWEEP = 256;

    private static final Version EVICTED = new Version(0, null);

    @SuppressWarnings("serial") // Extends the reference to save each read a hop; never serialized.
    private static final class Slot extends AtomicReference<@Nullable Version> {
        /** Read since the clock hand last came by. Races on it only blur the order of eviction. */
        boolean used;

        final transient Fqn path;

        Slot(Fqn path) {
            this.path = path;
        }
    }

    /** They get the room that the nodes leave. */
    final ScannedPages pages = new ScannedPages(this);

    private final ColdNodes cold;
    private final ConcurrentHashMap<Fqn, Slot> slots = new ConcurrentHashMap<>();
    /**
     * Leads from a hash straight to a slot, which saves the miss of the processor's cache that the map's entry costs. It
     * is only a hint: a slot that has left the map is marked, and any other slot of a path is the one in the map.
     */
    private volatile @Nullable Slot[] shortcuts = new Slot[FEWEST_SHORTCUTS];

    private final AtomicLong bytes = new AtomicLong();
    private final LongAdder misses = new LongAdder();
    private volatile long limit;
    private volatile long newestEvicted;

    /** Guards {@link #hand}, and writes to {@link #newestEvicted}. */
    private final ReentrantLock sweeping = new ReentrantLock();

    private Iterator<Map.Entry<Fqn, Slot>> hand = Collections.emptyIterator();

    NodeCache(ColdNodes cold) {
        this.cold = cold;
    }

    void setLimits(long heapBytes, long offHeapBytes) {
        if (heapBytes < limit) {
            shortcuts = new Slot[FEWEST_SHORTCUTS];
        }
        limit = heapBytes;
        asEvictor(() -> cold.resize(offHeapBytes));
        trim();
    }

    /** Returns the newest version, published or not, and loads it if need be. */
    Version head(Fqn path) {
        Slot slot = find(path);
        if (slot != null) {
            Version head = slot.get();
            if (head != null && head != EVICTED) {
                if (!slot.used) {
                    slot.used = true;
                }
                return head;
            }
        }
        return load(path);
    }

    /** Returns the newest version if it is in memory. */
    @Nullable
    Version peek(Fqn path) {
        Slot slot = find(path);
        Version head = slot == null ? null : slot.get();
        return head == EVICTED ? null : head;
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
        Slot slot = find(row.path());
        Version head = slot == null ? null : slot.get();
        return slot != null
                        && head != null
                        && head.commit == row.committed().commit
                        && Arrays.equals(head.attributes, row.committed().attributes)
                ? new Slice.Row(slot.path, head)
                : row;
    }

    long spareBytes() {
        return limit - bytes.get();
    }

    /** Puts a version in front of the node's newest. Only the committer calls it. */
    void push(Fqn path, Version version) {
        while (true) {
            Slot slot = slotFor(path);
            Version head = fill(path, slot);
            version.older = head;
            if (head != EVICTED && slot.compareAndSet(head, version)) {
                slot.used = true;
                return;
            }
        }
    }

    /** Takes back the last {@link #push} on the path. */
    void pop(Fqn path, Version replaced) {
        slotFor(path).set(replaced);
    }

    /** Accounts for versions that have lost their past, and so count against this cache in its place. */
    void grow(long delta) {
        if (delta != 0) {
            bytes.addAndGet(delta);
        }
        trim();
    }

    void addStatistics(Map<String, Long> statistics) {
        statistics.put("cache.nodes", slots.mappingCount());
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
            slots.forEach((path, slot) -> {
                Version head = slot.getAndSet(EVICTED);
                slots.remove(path, slot);
                if (head != null && head != EVICTED) {
                    bytes.addAndGet(-weight(path, head));
                }
            });
            shortcuts = new Slot[FEWEST_SHORTCUTS];
        });
    }

    void close() {
        asEvictor(cold::stop);
        try {
            cold.close();
        } finally {
            pages.clear();
            slots.clear();
            shortcuts = new Slot[1];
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

    private Version load(Fqn path) {
        while (true) {
            Version head = fill(path, slotFor(path));
            if (head != EVICTED) {
                trim();
                return head;
            }
        }
    }

    private Slot slotFor(Fqn path) {
        Slot slot = find(path);
        return slot != null ? slot : slots.computeIfAbsent(path, Slot::new);
    }

    private @Nullable Slot find(Fqn path) {
        @Nullable Slot[] table = shortcuts;
        Slot slot = table[indexOf(path, table)];
        return slot != null && slot.path.equals(path) && slot.get() != EVICTED ? slot : findInMap(path, table, slot);
    }

    private @Nullable Slot findInMap(Fqn path, @Nullable Slot[] table, @Nullable Slot occupant) {
        Slot slot = slots.get(path);
        if (slot != null && (occupant == null || occupant.get() == EVICTED)) {
            table[indexOf(path, table)] = slot;
            if (table.length < Math.min(MOST_SHORTCUTS, 4 * slots.mappingCount())) {
                shortcuts = new Slot[2 * table.length];
            }
        }
        return slot;
    }

    private static int indexOf(Fqn path, @Nullable Slot[] table) {
        return (int) ((Integer.toUnsignedLong(path.hashCode() * 0x9E3779B9) * table.length) >>> Integer.SIZE);
    }

    /** Returns the head of the slot, from the storage if it has none yet. */
    private Version fill(Fqn path, Slot slot) {
        Version head = slot.get();
        if (head == null) {
            misses.increment();
            Version loaded = EVICTED;
            try {
                loaded = cold.read(path);
            } finally {
                // After a failed read this marks the slot, so that failures leave nothing behind.
                Version winner = slot.compareAndExchange(null, loaded);
                head = winner == null ? loaded : winner;
                if (head == EVICTED) {
                    slots.remove(path, slot);
                } else if (winner == null) {
                    bytes.addAndGet(weight(path, loaded));
                }
            }
        } else if (head == EVICTED) {
            slots.remove(path, slot);
        }
        return head;
    }

    /** Evicts by the clock algorithm, with the map's own iterator as the hand. */
    private void trim() {
        pages.shrinkTo(spareBytes());
        if (bytes.get() <= limit || !sweeping.tryLock()) {
            return;
        }
        try {
            int pinned = 0;
            for (long steps = 2 * slots.mappingCount(); steps > 0 && pinned < MAX_PINNED_PER_SWEEP; steps--) {
                if (!hand.hasNext()) {
                    hand = slots.entrySet().iterator();
                }
                if (bytes.get() <= limit || !hand.hasNext()) {
                    return;
                }
                Map.Entry<Fqn, Slot> entry = hand.next();
                Slot slot = entry.getValue();
                if (slot.used) {
                    slot.used = false;
                } else if (!evict(entry.getKey(), slot)) {
                    pinned++;
                }
            }
        } finally {
            sweeping.unlock();
        }
    }

    private boolean evict(Fqn path, Slot slot) {
        Version head = slot.get();
        if (head == null || head == EVICTED || head.older != null) {
            return false;
        }
        if (head.commit > newestEvicted) {
            newestEvicted = head.commit;
        }
        cold.offer(path, head);
        if (!slot.compareAndSet(head, EVICTED)) {
            return false;
        }
        slots.remove(path, slot);
        @Nullable Slot[] table = shortcuts;
        if (table[indexOf(path, table)] == slot) {
            table[indexOf(path, table)] = null;
        }
        bytes.addAndGet(-weight(path, head));
        return true;
    }

    private static long weight(Fqn path, Version version) {
        return SLOT_OVERHEAD + Paths.weight(path) + version.weight();
    }
}
