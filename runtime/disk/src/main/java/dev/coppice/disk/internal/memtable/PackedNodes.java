package dev.coppice.disk.internal.memtable;

import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.SearchKey;
import dev.coppice.storage.Commit;
import dev.coppice.store.Fqn;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * Small nodes, copied into {@link Rows} and found through a hash table of numbers. They take less than half the memory
 * that objects would, so checkpoints are fewer and larger, and the garbage collector has nothing to trace. Keys are
 * numbered as they come. One thread writes, and any may read.
 *
 * <p>Invariant: rows are written before their addresses, and a key's addresses before its cell of the hash table and
 * before {@link #count} includes it. So a reader that finds a key finds it whole.
 */
final class PackedNodes {
    /** About what a key takes outside its rows, at the tables' average load and with its place in the order. */
    static final int INDEX_BYTES_PER_KEY = 40;

    /** Key numbers have this many bits, which leaves room in a long for some bytes of the key to sort by. */
    static final int NUMBER_BITS = 24;

    private static final int LONGEST_PATH = 1024;
    private static final int LONGEST_ATTRIBUTES = 4096;
    private static final int MOST_ROW_BYTES = 1 << 30;

    /** Replaced by a larger one when it is full. A reader that still has the old one sees the state at that moment. */
    private static final class Index {
        /** Half of a key's hash above its address plus one, or 0 for a free cell. At most half of the cells are used. */
        final AtomicLongArray cells;

        /** For each key number, the address of the key and of its newest version. */
        final AtomicIntegerArray addresses;

        Index(int keys) {
            cells = new AtomicLongArray(2 * keys);
            addresses = new AtomicIntegerArray(2 * keys);
        }

        void link(long cell) {
            int mask = cells.length() - 1;
            int place = (int) (cell >>> Integer.SIZE) & mask;
            while (cells.getPlain(place) != 0) {
                place = (place + 1) & mask;
            }
            cells.setRelease(place, cell);
        }
    }

    private final Rows rows;
    private volatile Index index = new Index(16);
    private volatile int count;

    /** What a table would take for the newest versions. Only the writer uses it. */
    private long diskBytes;

    /** Keeps the compiler from dropping the reads of {@link #fetchAhead}. */
    @SuppressWarnings("UnusedVariable")
    private int fetched;

    PackedNodes(Rows rows) {
        this.rows = rows;
    }

    int count() {
        return count;
    }

    long heapBytes() {
        return rows.bytes() + (long) INDEX_BYTES_PER_KEY * count;
    }

    long diskBytes() {
        return diskBytes;
    }

    static boolean isSmall(Commit.Write write) {
        return write.path().length() <= LONGEST_PATH - write.path().depth()
                && write.attributes().length <= LONGEST_ATTRIBUTES;
    }

    boolean hasRoom() {
        return rows.bytes() < MOST_ROW_BYTES && count < 1 << NUMBER_BITS;
    }

    /** Draws what {@link #put} will look at for these keys into the processor's cache. Only the writer calls it. */
    void fetchAhead(@Nullable SearchKey[] keys) {
        Index in = index;
        for (SearchKey key : keys) {
            if (key != null && count > 0) {
                // A free cell leads to the first key, which is cheaper than a branch that cannot be predicted.
                int row = Math.max(1, (int) in.cells.getPlain((int) key.hash() & (in.cells.length() - 1))) - 1;
                fetched += rows.lengthOf(row);
            }
        }
    }

    /** Takes the attributes of a node, which are null for a tombstone. */
    void put(Fqn path, SearchKey key, long version, byte @Nullable [] attributes) {
        int row = rowOf(key, index);
        if (row >= 0) {
            index.addresses.setRelease(2 * rows.numberOf(row) + 1, rows.addVersion(version, attributes));
        } else {
            row = rows.addKey(key.bytes(), count);
            add(key, row, rows.addVersion(version, attributes));
            diskBytes += Footprint.diskBytesOf(path);
        }
        int length = attributes == null ? 0 : attributes.length;
        diskBytes += length - rows.exchangeValueLength(row, length);
    }

    /** Returns the cell at which the search for a key starts. If that is 0, the key is not here. */
    long firstCellOf(SearchKey key) {
        AtomicLongArray cells = index.cells;
        return cells.get((int) key.hash() & (cells.length() - 1));
    }

    /** Returns the newest version for a key, in an entry that lacks the key, or null if there is none. */
    @Nullable
    Entry find(SearchKey key) {
        Index seen = index;
        int row = rowOf(key, seen);
        if (row < 0) {
            return null;
        }
        Entry entry = new Entry();
        rows.readVersion(seen.addresses.get(2 * rows.numberOf(row) + 1), entry);
        return entry;
    }

    /** Reads a key whose number is below {@link #count}, and its newest version. */
    void read(int number, Entry into) {
        rows.readKey(keyRow(number), into);
        rows.readVersion(index.addresses.get(2 * number + 1), into);
    }

    /** Reads a little of a key and its newest version, to draw them into the processor's cache. The result means nothing. */
    int touch(int number) {
        AtomicIntegerArray addresses = index.addresses;
        return rows.touch(addresses.get(2 * number)) + rows.touch(addresses.get(2 * number + 1));
    }

    int compareKey(int number, byte[] other) {
        return rows.compareKey(keyRow(number), other);
    }

    byte[] copyOfKey(int number) {
        return rows.copyOfKey(keyRow(number));
    }

    /** See {@link Rows#keyBytes}. */
    long keyBytes(int number, int from, int length) {
        return rows.keyBytes(keyRow(number), from, length);
    }

    private int keyRow(int number) {
        return index.addresses.get(2 * number);
    }

    /** Returns the address of a key, or -1 if it is not here. */
    private int rowOf(SearchKey key, Index in) {
        int hash = (int) key.hash();
        int mask = in.cells.length() - 1;
        for (int place = hash & mask; ; place = (place + 1) & mask) {
            long cell = in.cells.get(place);
            int row = (int) cell - 1;
            if (cell == 0 || ((int) (cell >>> Integer.SIZE) == hash && rows.compareKey(row, key.bytes()) == 0)) {
                return row;
            }
        }
    }

    private void add(SearchKey key, int keyRow, int versionRow) {
        int number = count;
        if (2 * number == index.addresses.length()) {
            index = grown(index);
        }
        index.addresses.setPlain(2 * number, keyRow);
        index.addresses.setPlain(2 * number + 1, versionRow);
        index.link((key.hash() << Integer.SIZE) | (keyRow + 1));
        count = number + 1;
    }

    private static Index grown(Index old) {
        Index larger = new Index(old.addresses.length());
        for (int i = 0; i < old.addresses.length(); i++) {
            larger.addresses.setPlain(i, old.addresses.getPlain(i));
            if (old.cells.getPlain(i) != 0) {
                larger.link(old.cells.getPlain(i));
            }
        }
        return larger;
    }
}
