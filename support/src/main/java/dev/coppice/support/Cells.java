package dev.coppice.support;

import java.util.Iterator;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One segment of a {@link DenseMap} from one rebuild to the next: a hash table with linear probing. The reads and {@link
 * #tryReplace} need no lock, and the rest needs the segment's.
 *
 * <p>Invariant: a cell serves one key and is never used again, so the value beside a key that a reader found is that
 * key's. The key is written last. After a rebuild the cells keep showing what they held, which is right for the only
 * readers that can still come: those whose call began before it ended.
 */
@SuppressWarnings({"unchecked", "ReferenceEquality"}) // The arrays hold markers too; values go by identity.
final class Cells<K, V> {
    static final int GOLDEN_RATIO = 0x9E3779B9;

    private static final int MAX_PROBES = 48;
    private static final int FEWEST = 8;
    private static final int NOWHERE = -1;

    /** In place of a key that was removed. */
    private static final Object GONE = new Object();

    /** In place of a value, which is then in {@link #frozen}. */
    private static final Object FROZEN = new Object();

    /** Changes with each rebuild. Otherwise removals in the order of the cells would leave the rest in one cluster. */
    private final int salt;

    private final int[] hashes;
    private final AtomicReferenceArray<@Nullable Object> keys;
    private final AtomicReferenceArray<@Nullable Object> values;

    /** Keys that found no free cell nearby. Its trees keep comparable keys quick, even if all have one hash code. */
    private final ConcurrentHashMap<K, V> overflow = new ConcurrentHashMap<>();

    /** Made before the first value is frozen, which publishes it. */
    private @Nullable AtomicReferenceArray<V> frozen;

    private int added;
    private int live;
    private int shrinkBelow;

    Cells(int entries, int salt) {
        int length = FEWEST + entries * 5 / 2;
        this.salt = salt;
        this.shrinkBelow = entries / 3;
        this.hashes = new int[length];
        this.keys = new AtomicReferenceArray<>(length);
        this.values = new AtomicReferenceArray<>(length);
    }

    @Nullable
    V get(K key, int hash) {
        int cell = find(key, hash);
        return cell == NOWHERE ? overflow.get(key) : thaw(cell, values.get(cell));
    }

    K ownKey(K key, int hash) {
        int cell = find(key, hash);
        Object own = cell == NOWHERE ? null : keys.get(cell);
        return own == null || own == GONE ? key : (K) own;
    }

    /** A failure settles nothing: the value may be frozen, or in the overflow. */
    boolean tryReplace(K key, int hash, V expected, V next) {
        int cell = find(key, hash);
        return cell != NOWHERE && values.compareAndSet(cell, expected, next);
    }

    boolean compareAndSet(K key, int hash, @Nullable V expected, @Nullable V next) {
        int cell = find(key, hash);
        if (cell != NOWHERE) {
            // It is frozen only if a rebuild ran out of memory.
            Object held = values.get(cell);
            if (thaw(cell, held) != expected || !values.compareAndSet(cell, held, next)) {
                return false;
            }
            if (next == null) {
                keys.set(cell, GONE);
                live--;
            }
        } else if (overflow.get(key) != expected) {
            return false;
        } else if (next == null) {
            live -= overflow.remove(key) == null ? 0 : 1;
        } else if (expected == null) {
            add(key, hash, next);
        } else {
            overflow.replace(key, next);
        }
        return true;
    }

    boolean isCrowded() {
        return added > hashes.length / 3 * 2;
    }

    boolean isSparse() {
        return live < shrinkBelow;
    }

    void putOffShrinking() {
        shrinkBelow = live / 2;
    }

    Cells<K, V> rebuild() {
        Cells<K, V> next = new Cells<>(live, salt + GOLDEN_RATIO);
        if (frozen == null) {
            frozen = new AtomicReferenceArray<>(hashes.length);
        }
        for (int cell = 0; cell < hashes.length; cell++) {
            V value = freeze(cell);
            if (value != null) {
                next.add((K) Objects.requireNonNull(keys.get(cell)), hashes[cell], value);
            }
        }
        overflow.forEach((key, value) -> next.add(key, key.hashCode(), value));
        return next;
    }

    Iterator<K> keys() {
        // Not through this object, so that an iterator that is kept does not keep the cells' old values.
        AtomicReferenceArray<@Nullable Object> cells = keys;
        Stream<K> inCells = IntStream.range(0, cells.length())
                .mapToObj(cell -> Objects.requireNonNullElse(cells.get(cell), GONE))
                .filter(key -> key != GONE)
                .map(key -> (K) key);
        return Stream.concat(inCells, overflow.keySet().stream()).iterator();
    }

    private int find(K key, int hash) {
        for (int probe = 0, cell = home(hash); probe < MAX_PROBES; probe++, cell = after(cell)) {
            Object found = keys.get(cell);
            if (found == null) {
                break;
            }
            if (found == key || (hashes[cell] == hash && key.equals(found))) {
                return cell;
            }
        }
        return NOWHERE;
    }

    private void add(K key, int hash, V value) {
        int cell = freeCellFor(hash);
        if (cell == NOWHERE) {
            overflow.put(key, value);
        } else {
            hashes[cell] = hash;
            values.setPlain(cell, value);
            keys.set(cell, key);
        }
        added++;
        live++;
    }

    private int freeCellFor(int hash) {
        for (int probe = 0, cell = home(hash); probe < MAX_PROBES; probe++, cell = after(cell)) {
            if (keys.get(cell) == null) {
                return cell;
            }
        }
        return NOWHERE;
    }

    /** Returns the cell's last value. */
    private @Nullable V freeze(int cell) {
        while (true) {
            Object held = values.get(cell);
            if (held == null || held == FROZEN) {
                return thaw(cell, held);
            }
            Objects.requireNonNull(frozen).setRelease(cell, (V) held);
            if (values.compareAndSet(cell, held, FROZEN)) {
                return (V) held;
            }
        }
    }

    private @Nullable V thaw(int cell, @Nullable Object held) {
        return held == FROZEN ? Objects.requireNonNull(frozen).get(cell) : (V) held;
    }

    private int home(int hash) {
        int mixed = (hash ^ salt) * GOLDEN_RATIO;
        mixed = (mixed ^ (mixed >>> 15)) * 0x85EBCA6B;
        return (int) ((Integer.toUnsignedLong(mixed) * hashes.length) >>> Integer.SIZE);
    }

    private int after(int cell) {
        return cell + 1 == hashes.length ? 0 : cell + 1;
    }
}
