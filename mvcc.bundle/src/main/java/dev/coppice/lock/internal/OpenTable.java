package dev.coppice.lock.internal;

import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import dev.coppice.lock.RemoteLockTable;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A strategy's table, with the queues of those who wait for its slots. */
final class OpenTable {
    private final LockStrategy strategy;
    private final LockTable slots;
    private final @Nullable RemoteLockTable remote;
    private final ConcurrentHashMap<Object, ArrayDeque<Waiter>> queues = new ConcurrentHashMap<>();

    OpenTable(LockStrategy strategy) {
        this.strategy = strategy;
        this.slots = strategy.open();
        this.remote = slots instanceof RemoteLockTable table ? table : null;
    }

    LockStrategy strategy() {
        return strategy;
    }

    LockTable slots() {
        return slots;
    }

    /** The same table, if it is remote. Testing for the interface at each request would cost more than the lock. */
    @Nullable
    RemoteLockTable remote() {
        return remote;
    }

    /** Has an entry only while somebody waits. Only {@link WaitForGraph} uses the queues, under its mutex. */
    Map<Object, ArrayDeque<Waiter>> queues() {
        return queues;
    }

    /** Any thread may ask. */
    boolean hasWaiters(Object slot) {
        return !queues.isEmpty() && queues.containsKey(slot);
    }
}
