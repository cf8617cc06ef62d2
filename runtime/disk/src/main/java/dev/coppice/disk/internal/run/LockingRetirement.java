package dev.coppice.disk.internal.run;

import java.util.concurrent.locks.ReentrantReadWriteLock;

/** See {@link Retirement#byLocking}. */
final class LockingRetirement implements Retirement {
    private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();

    /** Only ever set. A reader that misses it finds the files closed. */
    private volatile boolean closed;

    @Override
    public Stay enter() {
        if (closed) {
            throw new IllegalStateException("the storage is closed");
        }
        lock.readLock().lock();
        return lock.readLock()::unlock;
    }

    @Override
    public boolean retire(Runnable cleanUp) {
        lock.writeLock().lock();
        try {
            cleanUp.run();
            return true;
        } finally {
            lock.writeLock().unlock();
        }
    }

    @Override
    public void awaitCleanUps() {}

    @Override
    public void close() {
        closed = true;
        retire(() -> {});
    }
}
