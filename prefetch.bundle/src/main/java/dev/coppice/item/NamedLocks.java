package dev.coppice.item;

import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/** Fair locks that exist while somebody holds or wants them. A thread holds one at most, so there is no deadlock. */
final class NamedLocks {
    private record Users(ReentrantLock lock, int count) {}

    private final ConcurrentHashMap<String, Users> locks = new ConcurrentHashMap<>();
    private final Set<Thread> activeThreads = ConcurrentHashMap.newKeySet();

    /** Runs a step, and refuses any call that the step makes back into these locks. */
    <T> T withoutReentry(Supplier<T> step) {
        if (!activeThreads.add(Thread.currentThread())) {
            throw new IllegalStateException("serialized work cannot start more serialized work");
        }
        try {
            return step.get();
        } finally {
            activeThreads.remove(Thread.currentThread());
        }
    }

    /** Runs a step under the lock of that name. */
    <T> T holding(String name, Supplier<T> step) {
        return withoutReentry(() -> {
            ReentrantLock lock = locks.merge(
                            name,
                            new Users(new ReentrantLock(true), 1),
                            (users, fresh) -> new Users(users.lock, users.count + 1))
                    .lock;
            try {
                return holding(lock, step);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new CancellationException("interrupted while waiting for the lock '" + name + "'");
            } finally {
                locks.computeIfPresent(
                        name, (same, users) -> users.count == 1 ? null : new Users(lock, users.count - 1));
            }
        });
    }

    private static <T> T holding(ReentrantLock lock, Supplier<T> step) throws InterruptedException {
        lock.lockInterruptibly();
        try {
            return step.get();
        } finally {
            lock.unlock();
        }
    }
}
