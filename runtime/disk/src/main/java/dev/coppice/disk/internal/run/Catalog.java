package dev.coppice.disk.internal.run;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.log.RedoLog;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.ReadAhead;
import dev.coppice.disk.internal.table.RunFilter;
import dev.coppice.disk.internal.table.Table;
import dev.coppice.disk.internal.table.TableId;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The runs of a store and its last checkpoint, kept in step with the {@link Manifest}.
 *
 * <p>Invariant: no table is deleted while a manifest that a crash could leave names it, or a reader may be using it. So
 * a change is made durable, then shown to readers, and only then are the tables that it dropped retired.
 */
public final class Catalog implements Closeable {
    private static final System.Logger LOG = System.getLogger(Catalog.class.getName());

    private final Folder folder;
    private final TableFiles files;
    private final Retirement retirement;

    /** Lets one change through at a time. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private long nextRunId;

    /** Tables that can go once the next manifest is durable, and whose deletion has not been arranged yet. */
    @GuardedBy("mutex")
    private final Set<Table> unwanted = new HashSet<>();

    // Written under the mutex; volatile, so that readers take no lock.
    private volatile Runs runs;
    private volatile LogPosition checkpoint;

    /** Opens the tables that the manifest names, and changes no file. The caller closes the files if this throws. */
    public Catalog(Folder folder, TableFiles files, Retirement retirement) throws IOException {
        this.folder = folder;
        this.files = files;
        this.retirement = retirement;
        Manifest manifest = Manifest.read(folder);
        this.checkpoint = manifest.checkpoint();
        this.runs = manifest.toRuns(files::open);
        this.nextRunId = runs.count();
    }

    /** Says whether a folder has a manifest, a table or a log segment. */
    public static boolean hasTraceIn(Folder folder) throws IOException {
        return folder.list().stream()
                .anyMatch(name ->
                        name.equals(Manifest.FILE) || TableId.numberOf(name).isPresent() || RedoLog.isSegment(name));
    }

    /** Writes the manifest of a store that has these runs, and nothing in its log. */
    public static void create(Folder folder, Runs runs, long lastCommit) throws IOException {
        folder.replace(
                Manifest.FILE,
                Manifest.of(LogPosition.startOf(1, lastCommit), runs).toBytes());
    }

    /** The present runs. Unless nothing else can be merging, their tables may be read only within {@link #enter}. */
    public Runs runs() {
        return runs;
    }

    /**
     * Keeps the tables that this thread finds from being deleted.
     *
     * @throws IllegalStateException if the catalog is closed
     */
    public Retirement.Stay enter() {
        return retirement.enter();
    }

    /** Where in the log the commits start that the runs lack. */
    public LogPosition checkpoint() {
        return checkpoint;
    }

    public RunWriter newWriter(int tableBytes, KeyRange within) {
        return new RunWriter(files, tableBytes, within);
    }

    /** Deletes what a crash left. Call it before anything is written. */
    public void deleteOrphans() throws IOException {
        files.deleteOrphans();
    }

    /** Moves the checkpoint on, to a position before which the runs have every commit. */
    public void moveCheckpoint(LogPosition position) throws IOException {
        addCheckpoint(List.of(), new RunFilter.Builder(0), position);
    }

    /** Adds the newest run, if it has any slices, and moves the checkpoint on. It takes over the tables, also if it fails. */
    public void addCheckpoint(List<Slice> slices, RunFilter.Builder keys, LogPosition position) throws IOException {
        mutex.lock();
        try {
            List<Run> next = new ArrayList<>(runs.newestFirst());
            if (!slices.isEmpty()) {
                next.add(0, new Run(nextRunId++, slices, files.cache(keys)));
            }
            publish(new Runs(next), position);
        } finally {
            mutex.unlock();
        }
    }

    /**
     * Cuts a range out of some neighbouring runs, and gives the oldest of them the slices that were merged from it. It
     * takes over their tables, also if it fails.
     */
    public void replace(Runs inputs, KeyRange range, List<Slice> merged) throws IOException {
        mutex.lock();
        try {
            Set<Table> known = runs.tables();
            unwanted.addAll(merged.stream()
                    .map(Slice::table)
                    .filter(table -> !known.contains(table))
                    .toList());
            Set<Long> ids = inputs.newestFirst().stream().map(Run::id).collect(Collectors.toSet());
            long oldest = inputs.newestFirst().get(inputs.count() - 1).id();
            List<Run> next = new ArrayList<>();
            for (Run run : runs.newestFirst()) {
                if (!ids.contains(run.id())) {
                    next.add(run);
                    continue;
                }
                List<Slice> slices = run.slicesReplacing(range, run.id() == oldest ? merged : List.of());
                if (!slices.isEmpty()) {
                    boolean gainsKeys = run.id() == oldest && inputs.count() > 1;
                    next.add(new Run(run.id(), slices, gainsKeys ? RunFilter.NONE : run.filter()));
                }
            }
            publish(new Runs(next), checkpoint);
        } finally {
            mutex.unlock();
        }
    }

    /** Waits until the replaced tables have given back their space, unless a reader holds on to them. */
    public void awaitDeletions() {
        retirement.awaitCleanUps();
    }

    /** Reads the manifest and the tables from the disk, and reports each damaged part. */
    public void check(@Nullable ReadAhead readAhead, Consumer<String> problems) throws IOException {
        if (Manifest.read(folder).hasDamagedCopy()) {
            problems.accept(folder.locate(Manifest.FILE) + " is damaged in one of its two copies; no node is lost, "
                    + "and the next checkpoint mends it");
        }
        for (Table table : runs.tables()) {
            // One table at a time, so that merges go on. One that they have replaced was read by them.
            try (Retirement.Stay stay = enter()) {
                List<KeyRange> inUse = runs.newestFirst().stream()
                        .flatMap(run -> run.slices().stream())
                        .filter(slice -> slice.table() == table)
                        .map(Slice::range)
                        .toList();
                if (!inUse.isEmpty()) {
                    table.check(inUse, readAhead, problems);
                }
            }
        }
    }

    @Override
    public void close() throws IOException {
        try (files) {
            retirement.close();
        }
    }

    @GuardedBy("mutex")
    private void publish(Runs next, LogPosition position) throws IOException {
        Set<Table> added = next.tables();
        added.removeAll(runs.tables());
        unwanted.addAll(added);
        byte[] manifest = Manifest.of(position, next).toBytes();
        try {
            folder.replace(Manifest.FILE, manifest);
        } catch (IOException failure) {
            deleteUnlessNamed(added, manifest, failure);
            throw failure;
        }
        unwanted.addAll(runs.tables());
        runs = next;
        checkpoint = position;
        unwanted.removeAll(next.tables());
        List<Table> dropped = List.copyOf(unwanted);
        if (!dropped.isEmpty() && retirement.retire(() -> delete(dropped))) {
            unwanted.clear();
        }
    }

    /** On a full disk the space is needed at once. But if the rename has happened, a crash may make it count. */
    @GuardedBy("mutex")
    private void deleteUnlessNamed(Set<Table> added, byte[] manifest, IOException failure) {
        try {
            if (!Arrays.equals(manifest, folder.readUpTo(Manifest.FILE, manifest.length))) {
                unwanted.removeAll(added);
                delete(added);
            }
        } catch (IOException alsoFailed) {
            failure.addSuppressed(alsoFailed);
        }
    }

    private void delete(Collection<Table> tables) {
        for (Table table : tables) {
            try {
                files.delete(table);
            } catch (IOException failure) {
                LOG.log(Level.DEBUG, "a replaced table stays until the store is next opened", failure);
            }
        }
    }
}
