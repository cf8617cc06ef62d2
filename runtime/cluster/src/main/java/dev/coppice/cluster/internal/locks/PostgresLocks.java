package dev.coppice.cluster.internal.locks;

import dev.coppice.cluster.internal.database.Database;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import dev.coppice.lock.RemoteLockTable;
import dev.coppice.support.Chore;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;

/** Offers {@code lock.strategy=postgres}: locks that bind every runtime on the database. */
public final class PostgresLocks implements LockStrategy {
    private final Database database;
    private final String runtimeName;

    /** Takes a database whose pool only lock owners use, and the name by which other runtimes see this one in errors. */
    public PostgresLocks(Database database, String runtimeName) {
        this.database = database;
        this.runtimeName = runtimeName;
    }

    @Override
    public String name() {
        return "postgres";
    }

    @Override
    public LockTable open() {
        return new Table();
    }

    private final class Table implements RemoteLockTable {
        private final Map<LockOwner, LockSession> sessions = new ConcurrentHashMap<>();
        private final Chore watcher = new Chore(
                "coppice-cluster-lock-watcher",
                Duration.ofMillis(50),
                () -> sessions.values().forEach(LockSession::maintain));

        Table() {
            watcher.start();
        }

        @Override
        public boolean lock(LockOwner owner, Object key, Duration timeout, BooleanSupplier cancelled) {
            return sessions.computeIfAbsent(
                            owner, same -> new LockSession(database, owner.toString(), runtimeName, cancelled))
                    .lock(key, timeout);
        }

        @Override
        public void unlock(LockOwner owner, Object key) {
            Objects.requireNonNull(sessions.get(owner)).unlock(key);
        }

        @Override
        public void unlockAll(LockOwner owner) {
            Optional.ofNullable(sessions.remove(owner)).ifPresent(LockSession::close);
        }

        @Override
        public void cancel(LockOwner owner) {
            watcher.runSoon();
        }

        @Override
        public boolean hasWaiters(LockOwner owner) {
            LockSession session = sessions.get(owner);
            return session != null && session.hasWaiters();
        }

        @Override
        public void checkHeld(LockOwner owner) {
            Optional.ofNullable(sessions.get(owner)).ifPresent(LockSession::checkHeld);
        }

        @Override
        public void close() {
            watcher.close();
        }
    }
}
