package dev.coppice.support;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A set of short-lived members that threads join and leave without sharing a cache line.
 *
 * <p>Invariant: a member keeps one slot from {@link #join} to {@link #leave}, so {@link #members} sees everybody who
 * is present throughout the call. Slots are read and written as volatiles. If a member joins and then reads a
 * volatile, while another thread writes that volatile and then lists the members, at least one sees the other.
 */
public final class Roster<T> {
    private static final int SLOTS_PER_BLOCK = 16;
    private static final int MAX_BLOCKS = 4096;

    /** References are at least four bytes, so this keeps slots 64 bytes apart. */
    private static final int STRIDE = 16;

    private final AtomicReferenceArray<Block<T>> blocks = new AtomicReferenceArray<>(MAX_BLOCKS);
    private final String plural;

    private static final class Block<T> {
        final AtomicReferenceArray<@Nullable T> slots = new AtomicReferenceArray<>((SLOTS_PER_BLOCK + 1) * STRIDE);
    }

    /** Creates an empty roster, whose members are called {@code plural} in the error for a full one. */
    public Roster(String plural) {
        this.plural = plural;
    }

    /** Adds the member, and returns the slot to pass to {@link #leave}. */
    public int join(T member) {
        int home = (int) Thread.currentThread().getId();
        for (int b = 0; b < MAX_BLOCKS; b++) {
            Block<T> block = blockAt(b);
            for (int probe = 0; probe < SLOTS_PER_BLOCK; probe++) {
                int slot = (home + probe) & (SLOTS_PER_BLOCK - 1);
                if (block.slots.get(indexOf(slot)) == null && block.slots.compareAndSet(indexOf(slot), null, member)) {
                    return b * SLOTS_PER_BLOCK + slot;
                }
            }
        }
        throw new IllegalStateException(MAX_BLOCKS * SLOTS_PER_BLOCK + " " + plural + " are open; close some first");
    }

    /** Frees a slot. Call it once for each join. */
    public void leave(int slot) {
        blocks.get(slot / SLOTS_PER_BLOCK).slots.set(indexOf(slot % SLOTS_PER_BLOCK), null);
    }

    public List<T> members() {
        List<T> members = new ArrayList<>();
        for (int b = 0; b < MAX_BLOCKS; b++) {
            Block<T> block = blocks.get(b);
            if (block == null) {
                break;
            }
            for (int slot = 0; slot < SLOTS_PER_BLOCK; slot++) {
                T member = block.slots.get(indexOf(slot));
                if (member != null) {
                    members.add(member);
                }
            }
        }
        return members;
    }

    private Block<T> blockAt(int index) {
        if (blocks.get(index) == null) {
            blocks.compareAndSet(index, null, new Block<>());
        }
        return blocks.get(index);
    }

    /** The first stride is left empty: it shares a line with the array's length, which every access reads. */
    private static int indexOf(int slot) {
        return (slot + 1) * STRIDE;
    }
}
