package dev.coppice.support;

import java.util.Collections;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A concurrent map for many keys whose values are replaced often. Its values lie side by side in arrays, with no object
 * for each entry. That saves each read one miss of the processor's cache. Writes gain more: a generational collector scans
 * each 512-byte card of old memory that was made to point at a new object, and here 128 values share a card.
 *
 * <p>Invariant: the operations on a key are linearizable. Reading takes no lock, and replacing a
 * value seldom does. Adding, removing and rebuilding take the lock of the key's segment. A rebuild freezes each value as
 * it copies it, so a replacement is either copied or fails, and then waits for the lock.
 *
 * <p>Only adding needs a rebuild to succeed, so a caller that is short of memory can still undo and evict. Values are
 * compared by identity.
 */
public final class DenseMap<K, V> {
    private static final int SEGMENT_BITS = 5;
    private static final int SEGMENTS = 1 << SEGMENT_BITS;

    private final AtomicReferenceArray<Cells<K, V>> segments = new AtomicReferenceArray<>(SEGMENTS);
    private final ReentrantLock[] locks =
            Stream.generate(ReentrantLock::new).limit(SEGMENTS).toArray(ReentrantLock[]::new);
    private final AtomicLong size = new AtomicLong();

    public DenseMap() {
        for (int segment = 0; segment < SEGMENTS; segment++) {
            segments.set(segment, new Cells<>(0, 0));
        }
    }

    public @Nullable V get(K key) {
        int hash = key.hashCode();
        return segments.get(segmentOf(hash)).get(key, hash);
    }

    /** Returns the equal key that the map holds, so that callers can share one instance. May return the given one. */
    public K ownKey(K key) {
        int hash = key.hashCode();
        return segments.get(segmentOf(hash)).ownKey(key, hash);
    }

    /** Sets the value if it is the expected one, and says whether it was. Null stands for no entry. */
    public boolean compareAndSet(K key, @Nullable V expected, @Nullable V next) {
        int hash = key.hashCode();
        int segment = segmentOf(hash);
        if (expected != null && next != null && segments.get(segment).tryReplace(key, hash, expected, next)) {
            return true;
        }
        locks[segment].lock();
        try {
            if (expected == null && next != null && segments.get(segment).isCrowded()) {
                rebuild(segment);
            }
            if (!segments.get(segment).compareAndSet(key, hash, expected, next)) {
                return false;
            }
            size.addAndGet((next == null ? 0 : 1) - (expected == null ? 0 : 1));
            if (next == null && segments.get(segment).isSparse()) {
                tryToShrink(segment);
            }
            return true;
        } finally {
            locks[segment].unlock();
        }
    }

    /** Sets the value, and returns the one before. Null stands for no entry. */
    public @Nullable V set(K key, @Nullable V value) {
        int hash = key.hashCode();
        V replaced = value == null ? null : segments.get(segmentOf(hash)).tryExchange(key, hash, value);
        if (replaced != null) {
            return replaced;
        }
        while (true) {
            V before = get(key);
            if (compareAndSet(key, before, value)) {
                return before;
            }
        }
    }

    /** Exact while nobody adds or removes. */
    public long size() {
        return size.get();
    }

    /** Weakly consistent: returns once each key that is present throughout, and perhaps those that come or go meanwhile. */
    public Iterator<K> keys() {
        return new Iterator<>() {
            private int segment;
            private Iterator<K> keys = Collections.emptyIterator();

            @Override
            public boolean hasNext() {
                while (!keys.hasNext() && segment < SEGMENTS) {
                    keys = segments.get(segment++).keys();
                }
                return keys.hasNext();
            }

            @Override
            public K next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return keys.next();
            }
        };
    }

    private void rebuild(int segment) {
        segments.set(segment, segments.get(segment).rebuild());
    }

    private void tryToShrink(int segment) {
        try {
            rebuild(segment);
        } catch (OutOfMemoryError noRoom) {
            // The removal stands, and the cells work as they are.
            segments.get(segment).postponeShrinking();
        }
    }

    private static int segmentOf(int hash) {
        return (hash * Cells.GOLDEN_RATIO) >>> (Integer.SIZE - SEGMENT_BITS);
    }
}
