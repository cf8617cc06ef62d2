package dev.coppice.support;

import java.util.Iterator;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * One segment of a {@link DenseMap} from one rebuild to the next: a hash table with linear probing. The reads and {@link
 * #tryReplace} need no lock, and the rest needs the segment's.
 *
 * <p>Invariant: a cell serves one key and is never used again, so a reader that has found a key never reads the
 * value of another. The key is written last, as a volatile, which publishes the hash and the value. After a rebuild the
 * old table keeps its last values. That is correct for the only readers that can still reach it: those whose call began
 * before the rebuild ended.
 */
@SuppressWarnings({"unchecked", "ReferenceEquality"}) // The arrays hold markers too; values go by identity.
final class Cells<K, V> {
    static final int GOLDEN_RATIO = 0x9E3779B9;

    private static final int MAX_PROBES = 48;
    private static final int MIN_LENGTH = 8;
    private static final int NOT_FOUND = -1;

    /** In place of a key that was removed. */
    private static final Object TOMBSTONE = new Object();

    /** In place of a value that a rebuild has copied, so that replacing it fails. The value is then in {@link #frozen}. */
    private static final Object FROZEN = new Object();

    /** Changes with each rebuild. Otherwise removals in the order of the cells would leave the rest in one cluster. */
    private final int salt;

    private final int[] hashes;
    private final AtomicReferenceArray<@Nullable Object> keys;
    private final AtomicReferenceArray<@Nullable Object> values;

    /** Keys that found no free cell nearby. Its tree bins keep lookups of comparable keys fast, even if all have one hash code. */
    private final ConcurrentHashMap<K, V> overflow = new ConcurrentHashMap<>();

    /** Written before the first value is set to {@link #FROZEN}, and that volatile write publishes it. */
    private @Nullable AtomicReferenceArray<V> frozen;

    // The segment's lock guards these. Cells that were ever used, entries that are present, and when to shrink.
    private int added;
    private int live;
    private int shrinkBelow;

    Cells(int entries, int salt) {
        int length = MIN_LENGTH + entries * 5 / 2;
        this.salt = salt;
        this.shrinkBelow = entries / 3;
        this.hashes = new int[length];
        this.keys = new AtomicReferenceArray<>(length);
        this.values = new AtomicReferenceArray<>(length);
    }

    @Nullable
    V get(K key, int hash) {
        for (int probe = 0, cell = home(hash); probe < MAX_PROBES; probe++, cell = after(cell)) {
            Object found = keys.get(cell);
            if (found == null) {
                break;
            }
            // Read before the keys are compared, so that the processor fetches the value and the key at the same time.
            Object held = values.get(cell);
            if (found == key || (hashes[cell] == hash && key.equals(found))) {
                return valueOf(cell, held);
            }
        }
        return overflow.get(key);
    }

    /** Replaces whatever value the key has, and returns it. After null, the caller must try again under the lock. */
    @Nullable
    V tryExchange(K key, int hash, V next) {
        int cell = find(key, hash);
        Object held = cell == NOT_FOUND ? null : values.get(cell);
        return held != null && held != FROZEN && values.compareAndSet(cell, held, next) ? (V) held : null;
    }

    K ownKey(K key, int hash) {
        int cell = find(key, hash);
        Object own = cell == NOT_FOUND ? null : keys.get(cell);
        return own == null || own == TOMBSTONE ? key : (K) own;
    }

    /** After false, the caller must try again under the lock: the value may be frozen, or in the overflow map. */
    boolean tryReplace(K key, int hash, V expected, V next) {
        int cell = find(key, hash);
        return cell != NOT_FOUND && values.compareAndSet(cell, expected, next);
    }

    boolean compareAndSet(K key, int hash, @Nullable V expected, @Nullable V next) {
        int cell = find(key, hash);
        if (cell != NOT_FOUND) {
            // It is frozen only if a rebuild ran out of memory.
            Object held = values.get(cell);
            if (valueOf(cell, held) != expected || !values.compareAndSet(cell, held, next)) {
                return false;
            }
            if (next == null) {
                keys.set(cell, TOMBSTONE);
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

    void postponeShrinking() {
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
        return new Keys<>(keys, overflow.keySet().iterator());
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
        return NOT_FOUND;
    }

    private void add(K key, int hash, V value) {
        int cell = freeCellFor(hash);
        if (cell == NOT_FOUND) {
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
        return NOT_FOUND;
    }

    /** Stops further replacements of the cell's value, and returns it. */
    private @Nullable V freeze(int cell) {
        while (true) {
            Object held = values.get(cell);
            if (held == null || held == FROZEN) {
                return valueOf(cell, held);
            }
            Objects.requireNonNull(frozen).setRelease(cell, (V) held);
            if (values.compareAndSet(cell, held, FROZEN)) {
                return (V) held;
            }
        }
    }

    private @Nullable V valueOf(int cell, @Nullable Object held) {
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

    /** It has no reference to the cells, so an iterator that is kept does not keep their old values. */
    private static final class Keys<K> implements Iterator<K> {
        private final AtomicReferenceArray<@Nullable Object> cells;
        private final Iterator<K> overflow;
        private int cell;
        private @Nullable K next;

        Keys(AtomicReferenceArray<@Nullable Object> cells, Iterator<K> overflow) {
            this.cells = cells;
            this.overflow = overflow;
        }

        @Override
        public boolean hasNext() {
            while (next == null && cell < cells.length()) {
                Object key = cells.get(cell++);
                next = key == TOMBSTONE ? null : (K) key;
            }
            return next != null || overflow.hasNext();
        }

        @Override
        public K next() {
            K key = hasNext() ? next : null;
            next = null;
            return key == null ? overflow.next() : key;
        }
    }
}
