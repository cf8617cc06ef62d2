package dev.coppice.disk.internal.table;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the memory of the directories, indexes and filters of all tables.
 *
 * <p>Each lives in a {@link Slot} that its table refers to, so a hit is one volatile read, with no lookup and no lock.
 * The cache only lists the filled slots, and empties them in turn, passing over those used since their last turn.
 * Values are immutable, so a reader may go on using one that has been evicted.
 */
public final class IndexCache {
    private static final int SLOT_BYTES = 48;

    private final long capacity;
    private final SearchBuffers searchBuffers = new SearchBuffers();
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final Queue<Slot<?>> filled = new ArrayDeque<>();

    /** Written under the mutex; volatile for statistics. */
    private volatile long bytes;

    /** The place of one value, which may be empty at any time. */
    static final class Slot<T> {
        private volatile @Nullable T value;

        /** Racy on purpose: a lost update costs at most an early eviction. */
        private boolean used;

        /** Guarded by the cache's mutex. */
        private int bytes;

        @Nullable
        T get() {
            if (!used) {
                used = true;
            }
            return value;
        }
    }

    public IndexCache(long capacity) {
        this.capacity = capacity;
    }

    public long bytes() {
        return bytes;
    }

    /** The tables that share a cache share these too. */
    SearchBuffers searchBuffers() {
        return searchBuffers;
    }

    /** Fills a slot, unless another thread has, and returns the value. */
    <T> T fill(Slot<T> slot, T value, int valueBytes) {
        mutex.lock();
        try {
            if (slot.value == null) {
                filled.add(slot);
                slot.bytes = SLOT_BYTES + valueBytes;
                slot.used = false;
                slot.value = value;
                bytes = evictFrom(bytes + slot.bytes);
            }
            return value;
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private long evictFrom(long total) {
        long left = total;
        // Limited, since readers mark slots while this runs.
        for (int reprieves = filled.size(); left > capacity; ) {
            Slot<?> oldest = filled.remove();
            if (oldest.used && reprieves-- > 0) {
                oldest.used = false;
                filled.add(oldest);
            } else {
                oldest.value = null;
                left -= oldest.bytes;
            }
        }
        return left;
    }
}
