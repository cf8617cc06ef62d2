package dev.coppice.lock.internal;

import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import java.util.ArrayDeque;
import java.util.concurrent.ConcurrentHashMap;

/** A strategy's table, with the queues of those who wait for its slots. */
final class OpenTable {
    final LockStrategy strategy;
    final LockTable slots;

    /** Has an entry only while somebody waits. Anybody may look for one; only {@link WaitForGraph} changes them. */
    final ConcurrentHashMap<Object, ArrayDeque<Waiter>> queues = new ConcurrentHashMap<>();

    OpenTable(LockStrategy strategy) {
        this.strategy = strategy;
        this.slots = strategy.open();
    }

    boolean hasWaiters(Object slot) {
        return queues.containsKey(slot);
    }
}
