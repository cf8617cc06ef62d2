package dev.coppice.lock.internal;

import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Gives each key a lock of its own, which exists only while it is held. */
public final class PerNodeLocks implements LockStrategy {
    public static final String NAME = "per-node";

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public LockTable open() {
        return new Table();
    }

    private static final class Table implements LockTable {
        /** Starts roomy, so that the few locks held at a time fall on different cache lines. */
        private final ConcurrentHashMap<Object, LockOwner> holders = new ConcurrentHashMap<>(1024);

        @Override
        public Object slotOf(Object key) {
            return key;
        }

        @Override
        public @Nullable LockOwner claim(Object slot, LockOwner owner) {
            return holders.putIfAbsent(slot, owner);
        }

        @Override
        public @Nullable LockOwner holderOf(Object slot) {
            return holders.get(slot);
        }

        @Override
        public void release(Object slot) {
            holders.remove(slot);
        }
    }
}
