package dev.coppice.disk.internal;

import dev.coppice.disk.internal.folder.GuardedFolder;
import dev.coppice.disk.internal.log.RedoLog;
import dev.coppice.disk.internal.memtable.Footprint;
import dev.coppice.disk.internal.merge.Merger;
import dev.coppice.disk.internal.merge.ReadPressure;
import dev.coppice.disk.internal.merge.Room;
import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.disk.internal.run.TableFiles;
import dev.coppice.disk.internal.table.IndexCache;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.ReadAhead;
import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Compression;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import dev.coppice.support.Chore;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A redo log in front of sorted runs. A commit is one append to the {@link RedoLog}, and goes into the {@link Memtables}.
 * In the background, the {@link Checkpointer} writes a memtable as a new run, and the {@link Merger} keeps the runs few.
 * The {@link NodeReader} looks through all of them, newest first.
 *
 * <p>Locks are taken in this order: the writer's, the merger's, the checkpointer's, the catalog's, the memtables', the log's.
 */
final class DiskStorage implements Storage {

    /** The merger is woken when there is news. By itself it only tries again after a failure. */
    private static final int MERGE_INTERVAL_FACTOR = 3;

    private final GuardedFolder folder;
    private final Closeable claim;
    private final boolean readOnly;
    private final long idleLogBytes;
    private final long busyDeadBytes;
    private final @Nullable ReadAhead readAhead;

    private final TableFiles tables;
    private final Catalog catalog;
    private final Memtables memtables;
    private final RedoLog log;
    private final DiskSpace space;
    private final Checkpointer checkpointer;
    private final ReadPressure readPressure;
    private final Merger merger;
    private final Gaps gaps = new Gaps();
    private final NodeReader reader;
    private final CommitWriter writer;
    private final Restart restart;
    private final Pacer pacer;

    private final Chore logChore;
    private final Chore checkpointChore;
    private final Chore mergeChore;
    private final AtomicBoolean closed = new AtomicBoolean();

    /** A setting: each commit takes the latest value. */
    private volatile Durability durability = Durability.SYNC;

    /**
     * Opens a folder of the current format, and recovers what its log holds. Nothing runs in the background before
     * {@link #start}.
     *
     * @param claim is closed with the storage, if this returns
     */
    DiskStorage(
            GuardedFolder folder,
            Closeable claim,
            boolean readOnly,
            Compression compression,
            DiskLimits limits,
            Services services)
            throws IOException {
        this.folder = folder;
        this.claim = claim;
        this.readOnly = readOnly;
        this.idleLogBytes = limits.idleLogBytes();
        this.busyDeadBytes = limits.busyDeadBytes();
        PrefetchService prefetch = services.prefetch();
        this.readAhead = prefetch == null ? null : new ReadAhead(prefetch, limits.readAheadBytes());
        this.logChore = chore("coppice-log", limits.syncInterval(), this::tendLog);
        this.checkpointChore = chore("coppice-checkpointer", limits.checkpointInterval(), this::tendCheckpoints);
        this.mergeChore = chore(
                "coppice-merger", limits.checkpointInterval().multipliedBy(MERGE_INTERVAL_FACTOR), this::tendRuns);
        this.tables = new TableFiles(folder, limits.layout(), new IndexCache(limits.indexBytes()), compression);
        try {
            this.catalog = new Catalog(folder, tables, services.retirement());
            this.memtables = new Memtables(catalog.checkpoint().commit(), limits.memtableBytes(), gaps);
            this.log = new RedoLog(
                    folder, catalog.checkpoint(), limits.segmentBytes(), limits.spareSegments(), logChore::runSoon);
            this.space = new DiskSpace(folder, catalog, memtables, limits.tableSizes());
            this.checkpointer = new Checkpointer(
                    memtables, log, catalog, space, limits, checkpointChore::runSoon, mergeChore::runSoon);
            this.readPressure = new ReadPressure(mergeChore::runSoon);
            this.merger = new Merger(catalog, limits.tiers(), space, readPressure, readAhead);
            this.reader = new NodeReader(memtables, catalog, gaps, readAhead, readPressure, this::askForMerge);
            this.writer = new CommitWriter(
                    memtables, log, checkpointer, space, new Admission(space, log, checkpointer, merger, reader));
            this.pacer = new Pacer(memtables, checkpointer, catalog, merger, limits);
            this.restart = new Restart(folder, catalog, memtables, log, checkpointer, !readOnly);
            restart.recover(space);
        } catch (IOException | RuntimeException | Error failure) {
            try (tables) {
                throw failure;
            }
        }
    }

    /** Starts the background threads. */
    void start() {
        if (!readOnly) {
            logChore.start();
            checkpointChore.start();
        }
        mergeChore.start();
        mergeChore.runSoon();
    }

    @Override
    public long lastCommit() {
        return memtables.lastCommit();
    }

    @Override
    public @Nullable StoredNode read(Fqn path) {
        try {
            StoredNode node = reader.read(path);
            memtables.checkNotTorn();
            return node;
        } catch (IOException failure) {
            throw failure("cannot read", failure);
        }
    }

    @Override
    public boolean readsAhead() {
        return reader.readsAhead();
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        return scan(new Span(from, to, false), limit);
    }

    @Override
    public Page scanBackward(Fqn from, Fqn to, int limit) {
        return scan(new Span(from, to, true), limit);
    }

    @Override
    public void commit(Batch batch) {
        pacer.pauseIfOwed();
        List<Commit> commits = batch.seal();
        if (commits.isEmpty()) {
            return;
        }
        Footprint footprint = Footprint.of(commits);
        try {
            checkWritable();
            writer.write(commits, footprint, durability);
        } catch (IOException failure) {
            throw failure("cannot write to", failure);
        }

        pacer.charge(footprint.heapBytes());
        readPressure.noteWritten(footprint.diskBytes());
    }

    @Override
    public void sync() {
        try {
            if (!readOnly) {
                writer.sync();
            }
        } catch (IOException failure) {
            throw failure("cannot write to", failure);
        }
    }

    @Override
    public void setDurability(Durability durability) {
        this.durability = durability;
    }

    @Override
    public void setCompression(Compression compression) {
        tables.setCompression(compression);
    }

    @Override
    public void compact(Progress progress) {
        try {
            checkWritable();
            checkpointer.writeAll();
            if (!merger.compact(progress)) {
                throw new StorageException("the store was closed during the compaction");
            }
            shrinkLog();
            space.review();
        } catch (IOException failure) {
            throw failure("cannot compact", failure);
        }
    }

    /** After a checkpoint the tables have everything, so the log's own state no longer matters. */
    @Override
    public void check(Consumer<String> problems) {
        try {
            catalog.check(readAhead, problems);
            if (!readOnly) {
                checkpointer.writeAll();
            }
        } catch (IOException failure) {
            throw failure("cannot check", failure);
        }
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> statistics = new HashMap<>();
        DiskFigures.addFiles(folder, catalog.runs(), merger.deadBytes(), statistics);
        checkpointer.addStatistics(statistics);
        boolean failing = checkpointer.isFailing() || memtables.isTorn() || space.isFull() || log.isSuspect();
        statistics.put("disk.failing", failing && !readOnly ? 1L : 0L);
        statistics.put("disk.full", space.isFull() ? 1L : 0L);
        statistics.put("disk.written.bytes", folder.writtenBytes());
        statistics.put("disk.index.bytes", tables.cachedBytes());
        statistics.put("disk.paused.millis", pacer.paused().toMillis());
        statistics.put("log.syncs", log.syncs());
        statistics.put("merges", merger.pieces());
        statistics.put("merge.backlog.bytes", merger.backlogBytes());
        statistics.put("scan.tombstones", reader.tombstonesPassed());
        return statistics;
    }

    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        merger.stop();
        List.of(mergeChore, checkpointChore, logChore).forEach(Chore::close);
        try (claim;
                catalog;
                log;
                readAhead) {
            if (!readOnly && !memtables.isTorn()) {
                restart.emptyLog();
            }
        } catch (IOException failure) {
            throw failure("cannot close", failure);
        }
    }

    /** Syncs the commits that {@link Durability#WRITE} left unsynced, and has the next segment ready in time. */
    void tendLog() throws IOException {
        try {
            log.settle();
        } catch (IOException failure) {
            // Only a checkpoint can make those commits durable now.
            checkpointChore.runSoon();
            throw failure;
        }
        if (!space.isFull()) {
            log.prepareIfWanted();
        }
    }

    /** Writes one memtable. If there is none, the store is idle, and gives back the space of its log. */
    void tendCheckpoints() throws IOException {
        if (memtables.lastCommit() == catalog.checkpoint().commit()) {
            shrinkLog();
        }
        checkpointer.writeOne();
        checkpointer.replaceSuspectLog();
        space.review();
    }

    void tendRuns() throws IOException {
        if (readOnly) {
            merger.survey();
        } else {
            // While checkpoints follow each other closely, the next merge comes soon, and drops what is dead anyway.
            merger.catchUp(checkpointer.isBusy() ? busyDeadBytes : 0);
        }
    }

    private Page scan(Span span, int limit) {
        try {
            Page page = reader.scan(span, limit);
            memtables.checkNotTorn();
            return page;
        } catch (IOException failure) {
            throw failure("cannot read", failure);
        }
    }

    private void shrinkLog() throws IOException {
        writer.replaceLogIfAbove(idleLogBytes);
        log.deleteSpares();
    }

    private void askForMerge(KeyRange range) {
        merger.request(range);
        mergeChore.runSoon();
    }

    private void checkWritable() {
        if (readOnly || closed.get()) {
            throw new StorageException(
                    readOnly ? "the store is read-only, since store.readOnly is true" : "the store is closed");
        }
    }

    private Chore chore(String name, Duration interval, Room.Work work) {
        return new Chore(name, interval, () -> {
            try {
                work.run();
            } catch (IOException failure) {
                throw failure("cannot write to", failure);
            }
        });
    }

    private StorageException failure(String action, IOException cause) {
        return Failures.of(action, folder.locate(""), cause);
    }
}
