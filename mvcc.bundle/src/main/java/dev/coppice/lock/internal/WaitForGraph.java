package dev.coppice.lock.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockException;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.support.SettingValues;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Everybody who waits for a lock, in whichever table. Requests that need no wait never come here.
 *
 * <p>Invariant 1: no free slot is left with a queue. A waiter joins the queue and then tries the slot; a holder frees
 * the slot and then looks for a queue. So at least one of them sees the other, and grants the slot to the first in
 * line.
 *
 * <p>Invariant 2: the graph has no cycle. Each waiter has one edge, to the holder of its slot. A grant points edges at
 * an owner that has stopped waiting, so only a new waiter can close a cycle, and it checks before it parks. A waiting
 * owner releases nothing, so a cycle seen under the mutex is real.
 */
final class WaitForGraph {
    /** Also guards the queues of all tables. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final IdentityHashMap<Object, Waiter> waiting = new IdentityHashMap<>();

    /** Returns as the holder of the slot, or throws. */
    void await(Waiter waiter, long deadlineNanos, Duration timeout) {
        enqueue(waiter);
        waiter.await(deadlineNanos);
        if (!waiter.isSettled()) {
            giveUp(waiter, timeout);
        }
        waiter.throwIfFailed();
    }

    /** Passes a slot that was just freed to the first in line. */
    void onRelease(OpenTable table, Object slot) {
        mutex.lock();
        try {
            grant(table, slot);
        } finally {
            mutex.unlock();
        }
    }

    void cancel(Owner owner) {
        mutex.lock();
        try {
            Waiter waiter = waiting.get(owner);
            if (waiter != null) {
                settle(waiter, cancelled(waiter));
            }
        } finally {
            mutex.unlock();
        }
    }

    boolean isAwaited(Owner owner) {
        mutex.lock();
        try {
            return waiting.values().stream()
                    .anyMatch(waiter -> waiter.table().slots().holderOf(waiter.slot()) == owner);
        } finally {
            mutex.unlock();
        }
    }

    /** Returns who waits for the key's slot in any of the tables. */
    List<Owner> waitersFor(Object key, List<OpenTable> tables) {
        List<Owner> owners = new ArrayList<>();
        mutex.lock();
        try {
            for (OpenTable table : tables) {
                // A table without queues may be closed by now.
                ArrayDeque<Waiter> queue = table.queues().isEmpty()
                        ? null
                        : table.queues().get(table.slots().slotOf(key));
                if (queue != null) {
                    queue.forEach(waiter -> owners.add(waiter.owner()));
                }
            }
        } finally {
            mutex.unlock();
        }
        return owners;
    }

    private void enqueue(Waiter waiter) {
        mutex.lock();
        try {
            if (waiter.owner().isCancelled()) {
                throw cancelled(waiter);
            }
            waiting.put(waiter.owner(), waiter);
            waiter.table()
                    .queues()
                    .computeIfAbsent(waiter.slot(), slot -> new ArrayDeque<>())
                    .add(waiter);
            grant(waiter.table(), waiter.slot());
            if (!waiter.isSettled()) {
                breakCycleThrough(waiter);
            }
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private void grant(OpenTable table, Object slot) {
        for (var queue = table.queues().get(slot);
                queue != null;
                queue = table.queues().get(slot)) {
            Waiter first = queue.getFirst();
            try {
                if (table.slots().claim(slot, first.owner()) == null) {
                    settle(first, null);
                }
                return;
            } catch (RuntimeException | Error strategyFailure) {
                settle(first, strategyFailure);
            }
        }
    }

    @GuardedBy("mutex")
    private void breakCycleThrough(Waiter newcomer) {
        try {
            List<Waiter> cycle = new ArrayList<>();
            for (Waiter next = newcomer; next != null && cycle.size() < waiting.size(); ) {
                cycle.add(next);
                next = waiting.get(next.table().slots().holderOf(next.slot()));
                if (next == newcomer) {
                    Waiter victim = Collections.min(
                            cycle,
                            Comparator.comparingInt(member -> member.owner().priority()));
                    Collections.rotate(cycle, -cycle.indexOf(victim));
                    settle(victim, deadlock(cycle));
                    return;
                }
            }
        } catch (RuntimeException | Error strategyOrLabelFailure) {
            settle(newcomer, strategyOrLabelFailure);
        }
    }

    private void giveUp(Waiter waiter, Duration timeout) {
        mutex.lock();
        try {
            if (waiter.isSettled()) {
                return;
            }
            settle(waiter, null);
        } finally {
            mutex.unlock();
        }
        if (Thread.currentThread().isInterrupted()) {
            throw new LockException(waiter.owner() + " was interrupted while it waited for " + waiter.key());
        }
        Object holder = waiter.table().slots().holderOf(waiter.slot());
        throw new LockTimeoutException(waiter.owner() + " timed out after " + SettingValues.formatDuration(timeout)
                + " waiting for " + describe(waiter) + (holder == null ? "" : ", held by " + holder));
    }

    @GuardedBy("mutex")
    private void settle(Waiter waiter, @Nullable Throwable failure) {
        waiting.remove(waiter.owner());
        waiter.table().queues().computeIfPresent(waiter.slot(), (slot, queue) -> {
            queue.remove(waiter);
            return queue.isEmpty() ? null : queue;
        });
        waiter.settle(failure);
    }

    private static DeadlockException deadlock(List<Waiter> cycle) {
        StringJoiner message = new StringJoiner("; ", "deadlock: ", "");
        for (int i = 0; i < cycle.size(); i++) {
            Waiter waiter = cycle.get(i);
            Owner holder = cycle.get((i + 1) % cycle.size()).owner();
            message.add(waiter.owner() + " waits for " + describe(waiter) + ", held by " + holder);
        }
        return new DeadlockException(message.toString());
    }

    private static LockException cancelled(Waiter waiter) {
        return new LockException("the wait for " + waiter.key() + " was cancelled");
    }

    private static String describe(Waiter waiter) {
        return waiter.slot().equals(waiter.key()) ? waiter.key().toString() : waiter.key() + " (" + waiter.slot() + ")";
    }
}
