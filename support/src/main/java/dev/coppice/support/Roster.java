package dev.coppice.support;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A set of short-lived members that threads join and leave without sharing a cache line.
 *
 * <p>Invariant: a member keeps one seat from {@link #join} to {@link #leave}, so {@link #members} sees everybody who
 * is present throughout the call. Seats are read and written as volatiles. If a member joins and then reads a
 * volatile, while another thread writes that volatile and then lists the members, at least one sees the other.
 */
public final class Roster<T> {
    private static final int SEATS_PER_BLOCK = 16;
    private static final int MAX_BLOCKS = 4096;

    /** References are at least four bytes, so this keeps seats 64 bytes apart. */
    private static final int STRIDE = 16;

    private final AtomicReferenceArray<Block<T>> blocks = new AtomicReferenceArray<>(MAX_BLOCKS);
    private final String plural;

    private static final class Block<T> {
        final AtomicReferenceArray<@Nullable T> seats = new AtomicReferenceArray<>((SEATS_PER_BLOCK + 1) * STRIDE);
    }

    /** Creates an empty roster, whose members are called {@code plural} in the error for a full one. */
    public Roster(String plural) {
        this.plural = plural;
    }

    /** Seats the member and returns the number to leave with. */
    public int join(T member) {
        int home = (int) Thread.currentThread().getId();
        for (int b = 0; b < MAX_BLOCKS; b++) {
            Block<T> block = blockAt(b);
            for (int probe = 0; probe < SEATS_PER_BLOCK; probe++) {
                int seat = (home + probe) & (SEATS_PER_BLOCK - 1);
                if (block.seats.get(indexOf(seat)) == null && block.seats.compareAndSet(indexOf(seat), null, member)) {
                    return b * SEATS_PER_BLOCK + seat;
                }
            }
        }
        throw new IllegalStateException(MAX_BLOCKS * SEATS_PER_BLOCK + " " + plural + " are open; close some first");
    }

    /** Frees a seat. Call it once for each join. */
    public void leave(int seat) {
        blocks.get(seat / SEATS_PER_BLOCK).seats.set(indexOf(seat % SEATS_PER_BLOCK), null);
    }

    public List<T> members() {
        List<T> members = new ArrayList<>();
        for (int b = 0; b < MAX_BLOCKS; b++) {
            Block<T> block = blocks.get(b);
            if (block == null) {
                break;
            }
            for (int seat = 0; seat < SEATS_PER_BLOCK; seat++) {
                T member = block.seats.get(indexOf(seat));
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
    private static int indexOf(int seat) {
        return (seat + 1) * STRIDE;
    }
}
