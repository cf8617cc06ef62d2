package dev.coppice.lock.internal;

import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import dev.coppice.lock.RemoteLockTable;
import java.util.ArrayDeque;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A strategy's table, with the queues of those who wait for its slots. */
final class OpenTable {
    final LockStrategy strategy;
    final LockTable slots;

    /** The same table, if it is remote. Testing for the interface at each request would cost more than the lock. */
    final @Nullable RemoteLockTable remote;

    /** Has an entry only while somebody waits. Anybody may look for one; only {@link WaitForGraph} changes them. */
    final ConcurrentHashMap<Object, ArrayDeque<Waiter>> queues = new ConcurrentHashMap<>();

    OpenTable(LockStrategy strategy) {
        this.strategy = strategy;
        this.slots = strategy.open();
        this.remote = slots instanceof RemoteLockTable table ? table : null;
    }

    boolean hasWaiters(Object slot) {
        return !queues.isEmpty() && queues.containsKey(slot);
    }
}
