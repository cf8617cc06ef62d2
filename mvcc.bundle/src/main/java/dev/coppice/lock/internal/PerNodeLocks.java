package dev.coppice.lock.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Gives each key a lock of its own, which exists only while it is held. */
public final class PerNodeLocks implements LockStrategy {
    public static final String NAME = "per-node";

    /** Enough that a thousand locks seldom share a bucket, and few enough to stay in the processor's cache. */
    private static final int DEFAULT_BUCKETS = 4096;

    private final int buckets;

    public PerNodeLocks() {
        this(DEFAULT_BUCKETS);
    }

    public PerNodeLocks(int buckets) {
        this.buckets = buckets;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public LockTable open() {
        return new Table(buckets);
    }

    /**
     * A hash table in which taking or freeing an uncontended lock is one compare-and-set. A bucket is empty, or has one held lock,
     * or has a map of several.
     *
     * <p>Invariant: a held lock is in its bucket throughout. A single lock is replaced by a map that already contains it, and a
     * map is taken out only under its mutex, once it is empty, and is marked so that nobody adds to it afterwards.
     */
    private static final class Table implements LockTable {
        private sealed interface Bucket permits Single, Shared {}

        private record Single(Object key, LockOwner holder) implements Bucket {}

        private static final class Shared implements Bucket {
            private final ReentrantLock mutex = new ReentrantLock();

            @GuardedBy("mutex")
            private final Map<Object, LockOwner> holders = new HashMap<>();

            @GuardedBy("mutex")
            private boolean retired;

            Shared(Single first) {
                holders.put(first.key, first.holder);
            }
        }

        private final AtomicReferenceArray<@Nullable Bucket> buckets;

        Table(int size) {
            buckets = new AtomicReferenceArray<>(size);
        }

        @Override
        public Object slotOf(Object key) {
            return key;
        }

        @Override
        public @Nullable LockOwner claim(Object key, LockOwner owner) {
            int index = indexOf(key);
            while (true) {
                Bucket bucket = buckets.compareAndExchange(index, null, new Single(key, owner));
                if (bucket == null) {
                    return null;
                }
                if (bucket instanceof Single single) {
                    if (single.key.equals(key)) {
                        return single.holder;
                    }
                    buckets.compareAndSet(index, single, new Shared(single));
                    continue;
                }
                Shared shared = (Shared) bucket;
                shared.mutex.lock();
                try {
                    if (!shared.retired) {
                        return shared.holders.putIfAbsent(key, owner);
                    }
                } finally {
                    shared.mutex.unlock();
                }
            }
        }

        @Override
        public @Nullable LockOwner holderOf(Object key) {
            Bucket bucket = buckets.get(indexOf(key));
            if (!(bucket instanceof Shared shared)) {
                return bucket instanceof Single single && single.key.equals(key) ? single.holder : null;
            }
            shared.mutex.lock();
            try {
                // If it has been retired meanwhile, the key was free at that moment.
                return shared.holders.get(key);
            } finally {
                shared.mutex.unlock();
            }
        }

        @Override
        public void release(Object key) {
            int index = indexOf(key);
            Bucket bucket = buckets.get(index);
            if (bucket instanceof Single) {
                // It can only be this key's, and the only other change is that it moves into a map.
                bucket = buckets.compareAndExchange(index, bucket, null);
            }
            if (bucket instanceof Shared shared) {
                shared.mutex.lock();
                try {
                    shared.holders.remove(key);
                    if (shared.holders.isEmpty()) {
                        shared.retired = true;
                        buckets.set(index, null);
                    }
                } finally {
                    shared.mutex.unlock();
                }
            }
        }

        private int indexOf(Object key) {
            return StripedLocks.spread(key, buckets.length());
        }
    }
}
