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
    private final Set<Thread> inside = ConcurrentHashMap.newKeySet();

    /** Runs a step during which this thread may not enter again. */
    <T> T alone(Supplier<T> step) {
        if (!inside.add(Thread.currentThread())) {
            throw new IllegalStateException("serialized work cannot start more serialized work");
        }
        try {
            return step.get();
        } finally {
            inside.remove(Thread.currentThread());
        }
    }

    <T> T holding(String name, Supplier<T> step) {
        return alone(() -> {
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
