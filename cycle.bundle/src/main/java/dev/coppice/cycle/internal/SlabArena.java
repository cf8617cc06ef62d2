package dev.coppice.cycle.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.cycle.Arena;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Slabs of direct memory, each cut into slots of one size class. A slab whose slots are all free can serve any class
 * again. A slot holds a length and then the bytes; a free one holds the offset of the next free one.
 *
 * <p>Invariant: a slot is written only between {@link #release} and {@link #store}, and is released only after a grace
 * period. So readers need no lock here.
 */
final class SlabArena implements Arena {
    private static final int SLAB_BITS = 16;
    private static final int SLAB_BYTES = 1 << SLAB_BITS;
    private static final int SMALLEST_SLOT = 32;

    private static final class Slab {
        /** Counts from 1, so that no handle is {@link Arena#NONE}. */
        final int number;

        final ByteBuffer memory = ByteBuffer.allocateDirect(SLAB_BYTES);
        int slotBytes;
        int used;

        /** The first free slot, or the size of the slab if none is. */
        int free;

        Slab(int number) {
            this.number = number;
        }

        void cut(int size) {
            slotBytes = size;
            free = SLAB_BYTES;
            for (int offset = (SLAB_BYTES / size - 1) * size; offset >= 0; offset -= size) {
                memory.putInt(offset, free);
                free = offset;
            }
        }
    }

    private final Domain domain;
    private final AtomicReferenceArray<Slab> slabs;

    /** Also guards each slab's free list and counts, and is held to write the two volatile fields. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** The slabs that have a free slot, by the size of their slots. */
    @GuardedBy("mutex")
    private final Map<Integer, Set<Slab>> withRoom = new HashMap<>();

    @GuardedBy("mutex")
    private final Deque<Slab> empty = new ArrayDeque<>();

    @GuardedBy("mutex")
    private int slabLimit;

    /** Written after the slab is in {@link #slabs}, so a handle that passes the check of its number finds its slab. */
    private volatile int slabCount;

    /** Read without the mutex only as a statistic. */
    private volatile long usedBytes;

    SlabArena(Domain domain, long capacity) {
        if (capacity < 0 || capacity >= 1L << HANDLE_BITS) {
            throw new IllegalArgumentException("an arena holds from 0 bytes to just under 1t, not " + capacity);
        }
        this.domain = domain;
        this.slabLimit = (int) (capacity / SLAB_BYTES);
        this.slabs = new AtomicReferenceArray<>(slabLimit + 1);
    }

    @Override
    public long store(byte[] bytes) {
        if (bytes.length > MAX_LENGTH) {
            return NONE;
        }
        int size = slotFor(Integer.BYTES + bytes.length);
        long handle = allocate(size);
        if (handle == NONE) {
            domain.pumpIfAllowed();
            handle = allocate(size);
        }
        if (handle != NONE) {
            slabOf(handle).memory.putInt(offsetOf(handle), bytes.length).put(offsetOf(handle) + Integer.BYTES, bytes);
        }
        return handle;
    }

    @Override
    public byte[] read(long handle) {
        domain.checkLocked();
        ByteBuffer memory = slabOf(handle).memory;
        byte[] bytes = new byte[Objects.checkIndex(memory.getInt(offsetOf(handle)), MAX_LENGTH + 1)];
        memory.get(offsetOf(handle) + Integer.BYTES, bytes);
        return bytes;
    }

    @Override
    public void free(long handle) {
        Slab slab = slabOf(handle);
        domain.retireUnlimited(() -> release(slab, offsetOf(handle)));
    }

    @Override
    public long usedBytes() {
        return usedBytes;
    }

    @Override
    public long reservedBytes() {
        return (long) slabCount * SLAB_BYTES;
    }

    /** Four classes to each doubling, so that at most a fifth of a slot is wasted. */
    private static int slotFor(int bytes) {
        int step = Math.max(SMALLEST_SLOT, Integer.highestOneBit(bytes - 1) / 4);
        return (bytes + step - 1) / step * step;
    }

    private long allocate(int size) {
        mutex.lock();
        try {
            Set<Slab> candidates = withRoom.computeIfAbsent(size, same -> new LinkedHashSet<>());
            Slab slab = candidates.isEmpty()
                    ? emptySlab(size)
                    : candidates.iterator().next();
            if (slab == null) {
                return NONE;
            }
            int offset = slab.free;
            slab.free = slab.memory.getInt(offset);
            slab.used++;
            if (slab.free == SLAB_BYTES) {
                candidates.remove(slab);
            } else {
                candidates.add(slab);
            }
            account(size);
            return ((long) slab.number << SLAB_BITS) | offset;
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private @Nullable Slab emptySlab(int size) {
        Slab slab = empty.poll();
        if (slab == null && slabCount < slabLimit) {
            try {
                slab = new Slab(slabCount + 1);
                slabs.set(slab.number, slab);
                slabCount = slab.number;
            } catch (OutOfMemoryError noDirectMemory) {
                slabLimit = slabCount;
                System.getLogger(SlabArena.class.getName())
                        .log(
                                System.Logger.Level.WARNING,
                                "the arena stays at " + reservedBytes()
                                        + " bytes; raise -XX:MaxDirectMemorySize for more");
            }
        }
        if (slab != null) {
            slab.cut(size);
        }
        return slab;
    }

    private void release(Slab slab, int offset) {
        mutex.lock();
        try {
            slab.memory.putInt(offset, slab.free);
            slab.free = offset;
            account(-slab.slotBytes);
            Set<Slab> candidates = Objects.requireNonNull(withRoom.get(slab.slotBytes));
            if (--slab.used == 0) {
                candidates.remove(slab);
                empty.push(slab);
            } else {
                candidates.add(slab);
            }
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private void account(int bytes) {
        long sum = usedBytes + bytes;
        usedBytes = sum;
    }

    private Slab slabOf(long handle) {
        long number = handle >>> SLAB_BITS;
        if (number < 1 || number > slabCount) {
            throw new IllegalArgumentException(handle + " is not a handle of this arena");
        }
        return slabs.get((int) number);
    }

    private static int offsetOf(long handle) {
        return (int) handle & (SLAB_BYTES - 1);
    }
}
