package dev.coppice.disk.internal;

import dev.coppice.prefetch.Batch;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.support.Chore;
import dev.coppice.support.IoErrors;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A redo log in front of a table. A commit is one append; checkpoints move the newest versions to the table in the
 * background, and then recycle the log.
 *
 * <p>Invariant: each acknowledged commit is in the table, or else in both the log and the {@link Layers}. It leaves the
 * latter two only after the table has it durably.
 */
final class DiskStorage implements Storage {
    private static final System.Logger LOG = System.getLogger(DiskStorage.class.getName());

    private interface LogStep {
        void run() throws IOException;
    }

    private final NodeTable table;
    private final DiskLimits limits;
    private final Closeable folderLock;
    private final String place;
    private final Chore checkpointer;
    private final Chore syncer;
    private final LongAdder checkpoints = new LongAdder();
    private final LongAdder stalls = new LongAdder();

    /** Held to replace {@link #layers} and to write the table. Taken before {@link #writing}. */
    private final ReentrantLock checkpointing = new ReentrantLock(true);

    /** Guards the log and writes to the active layer, which must stay in step. */
    private final ReentrantLock writing = new ReentrantLock();

    private final RedoLog log;
    private volatile Layers layers;
    private volatile long lastCommit;
    private volatile boolean checkpointFails;

    /** Set if a commit is in the log but only partly in memory. Only the log can be trusted from then on. */
    private volatile boolean torn;

    private volatile Durability durability = Durability.SYNC;

    /** Recovers what the log holds. If this returns, closing the storage closes the table and the lock. */
    DiskStorage(LogFolder folder, NodeTable table, DiskLimits limits, Closeable folderLock) throws IOException {
        this.table = table;
        this.limits = limits;
        this.folderLock = folderLock;
        this.place = folder.locate("");
        this.layers = new Layers(new DirtyNodes(), new DirtyNodes(), table);
        this.checkpointer = new Chore("coppice-checkpointer", limits.checkpointInterval(), this::checkpointStep);
        this.syncer = new Chore("coppice-syncer", limits.syncInterval(), this::settleLog);
        Segments segments = new Segments(folder, limits.segmentBytes());
        this.lastCommit = new Recovery(segments, table.checkpoint(), this::replay).run();
        this.log = new RedoLog(segments, lastCommit, limits.sparesToKeep());
        if (log.isSuspect()) {
            secureRecovered();
        }
        checkpointer.start();
        syncer.start();
    }

    @Override
    public long lastCommit() {
        return lastCommit;
    }

    @Override
    public @Nullable StoredNode read(Fqn path) {
        StoredNode node = layers.read(path);
        checkNotTorn();
        return node;
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        Page page = layers.scan(from, to, limit);
        checkNotTorn();
        return page;
    }

    @Override
    public void commit(Batch batch) {
        if (log.isSuspect()) {
            checkpoint();
        } else if (limits.reached(layers.active(), 1)) {
            awaitRoom();
        }
        List<Commit> commits = batch.seal();
        if (commits.isEmpty()) {
            return;
        }
        try {
            append(commits);
        } catch (StorageException failure) {
            // The records may have reached the disk. Discarding the log now keeps a crash from bringing them back.
            try {
                checkpoint();
            } catch (StorageException alsoFailed) {
                failure.addSuppressed(alsoFailed);
            }
            throw failure;
        }
    }

    @Override
    public void setDurability(Durability durability) {
        this.durability = durability;
    }

    /** After a checkpoint the table has everything, so the log's own state no longer matters. */
    @Override
    public void check(Consumer<String> problems) {
        table.check(problems);
        checkpoint();
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> statistics = new HashMap<>();
        Layers now = layers;
        statistics.put("disk.bytes", table.sizeInBytes());
        statistics.put("checkpoints", checkpoints.sum());
        statistics.put("checkpoint.stalls", stalls.sum());
        statistics.put("checkpoint.lag", Math.max(0, lastCommit - table.checkpoint()));
        statistics.put("checkpoint.dirty.bytes", now.active().heapBytes + now.frozen().heapBytes);
        long since = now.frozen().isEmpty() ? now.active().firstWriteNanos : now.frozen().firstWriteNanos;
        statistics.put("checkpoint.lag.millis", since == 0 ? 0 : (System.nanoTime() - since) / 1_000_000);
        statistics.put("disk.failing", (checkpointFails || torn || log.isSuspect()) ? 1L : 0L);
        log.addStatistics(statistics);
        return statistics;
    }

    @Override
    public void close() {
        syncer.close();
        checkpointer.close();
        try (folderLock;
                table;
                Closeable segment = log::closeSegment) {
            if (!torn) {
                checkpointForClose();
            }
        } catch (IOException failure) {
            throw logFailure(failure);
        }
    }

    /** Moves every commit so far to the table. */
    void checkpoint() {
        checkpointing.lock();
        try {
            flushFrozen();
            freeze();
            flushFrozen();
            releaseLog();
        } finally {
            checkpointing.unlock();
        }
    }

    /** Syncs the commits that {@link Durability#WRITE} left unsynced. */
    void settleLog() {
        try {
            withLog(log::settle);
        } catch (StorageException failure) {
            // Only a checkpoint can make those commits durable now.
            checkpointer.runSoon();
            throw failure;
        }
    }

    private void append(List<Commit> commits) {
        withLog(() -> {
            DirtyNodes active = layers.active();
            active.logBytes += log.append(commits, durability == Durability.SYNC);
            boolean applied = false;
            try {
                commits.forEach(active::apply);
                applied = true;
            } finally {
                if (!applied) {
                    torn = true;
                }
            }
            lastCommit = active.lastCommit;
            if (limits.reached(active, 2)) {
                checkpointer.runSoon();
            }
        });
    }

    /** Waits for the checkpoint under way, and hands the active layer to the next. Throws if checkpoints fail. */
    private void awaitRoom() {
        stalls.increment();
        checkpointing.lock();
        try {
            if (limits.reached(layers.active(), 1)) {
                flushFrozen();
                releaseLog();
                freeze();
                checkpointer.runSoon();
            }
        } finally {
            checkpointing.unlock();
        }
    }

    /** Writes one layer, so that a writer who waits for room gets its turn after that one. */
    private void checkpointStep() {
        checkpointing.lock();
        try {
            if (layers.frozen().isEmpty()) {
                freeze();
            }
            flushFrozen();
            releaseLog();
        } finally {
            checkpointing.unlock();
        }
    }

    private void checkpointForClose() {
        try {
            checkpoint();
            withLog(() -> log.discard(1));
        } catch (StorageException failure) {
            if (log.isSuspect()) {
                throw failure;
            }
            withLog(log::settle);
            LOG.log(Level.WARNING, "the last commits stay in the log until the next start: " + failure.getMessage());
        }
    }

    private void freeze() {
        withLog(() -> layers = new Layers(new DirtyNodes(), layers.active(), table));
    }

    private void flushFrozen() {
        Layers before = layers;
        if (!before.frozen().isEmpty()) {
            boolean written = false;
            try {
                table.write(before.frozen().entries(), before.frozen().lastCommit);
                written = true;
            } finally {
                checkpointFails = !written;
            }
            layers = new Layers(before.active(), new DirtyNodes(), table);
            checkpoints.increment();
        }
    }

    private void releaseLog() {
        withLog(() -> log.release(table.checkpoint()));
    }

    private void replay(Commit commit) {
        layers.active().apply(commit);
        // The process that wrote the log may have had a larger heap.
        if (layers.active().heapBytes > 3 * limits.dirtyBytes()) {
            freeze();
            flushFrozen();
        }
    }

    /** What was recovered may never have been synced, and readers are about to rely on it. */
    private void secureRecovered() {
        try {
            checkpoint();
        } catch (StorageException failure) {
            LOG.log(Level.WARNING, "the store takes no writes until a checkpoint succeeds: " + failure.getMessage());
        }
    }

    private void checkNotTorn() {
        if (torn) {
            throw new StorageException("a commit failed after it reached the log in " + place
                    + "; reopen the store, which will then have it whole");
        }
    }

    private void withLog(LogStep step) {
        writing.lock();
        try {
            checkNotTorn();
            step.run();
        } catch (IOException failure) {
            throw logFailure(failure);
        } finally {
            writing.unlock();
        }
    }

    private StorageException logFailure(IOException cause) {
        return new StorageException("cannot write the log in " + place + ": " + IoErrors.describe(cause), cause);
    }
}
