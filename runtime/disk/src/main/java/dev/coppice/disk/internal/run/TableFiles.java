package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.io.Closeables;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.table.IndexCache;
import dev.coppice.disk.internal.table.Layout;
import dev.coppice.disk.internal.table.RunFilter;
import dev.coppice.disk.internal.table.Table;
import dev.coppice.disk.internal.table.TableId;
import dev.coppice.disk.internal.table.TableWriter;
import dev.coppice.storage.Compression;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** Creates, opens and deletes the tables of a folder, and closes those that are left. Safe for any number of threads. */
public final class TableFiles implements Closeable {
    private final Folder folder;
    private final Layout layout;
    private final IndexCache cache;
    private final AtomicLong lastNumber;
    private final Set<Table> open = ConcurrentHashMap.newKeySet();

    /** A setting: each new table takes the latest value. */
    private volatile Compression compression;

    public TableFiles(Folder folder, Layout layout, IndexCache cache, Compression compression) throws IOException {
        this.folder = folder;
        this.layout = layout;
        this.cache = cache;
        this.compression = compression;
        this.lastNumber = new AtomicLong(
                numbersIn(folder).stream().mapToLong(number -> number).max().orElse(0));
    }

    /** The numbers of the tables in a folder, whether or not a manifest names them. */
    public static List<Long> numbersIn(Folder folder) throws IOException {
        return folder.list().stream()
                .flatMapToLong(name -> TableId.numberOf(name).stream())
                .boxed()
                .toList();
    }

    public void setCompression(Compression compression) {
        this.compression = compression;
    }

    public long cachedBytes() {
        return cache.bytes();
    }

    RunFilter cache(RunFilter.Builder keys) {
        return keys.buildIn(cache);
    }

    TableWriter create() throws IOException {
        return new TableWriter(folder, lastNumber.incrementAndGet(), layout, compression);
    }

    public Table open(TableId id) throws IOException {
        Table table = Table.open(folder, id, cache);
        open.add(table);
        return table;
    }

    /** Closes and deletes a table that no manifest names and no reader uses. */
    void delete(Table table) throws IOException {
        if (open.remove(table)) {
            table.close();
            delete(table.id());
        }
    }

    void delete(TableId id) throws IOException {
        folder.delete(id.fileName());
    }

    /** Deletes the tables that are not open, which a crash left half written or half retired. */
    void deleteOrphans() throws IOException {
        Set<Long> orphans = new TreeSet<>(numbersIn(folder));
        open.forEach(table -> orphans.remove(table.id().number()));
        if (!orphans.isEmpty()) {
            // The manifest that does without them may be one that a killed process did not get to make durable.
            folder.sync();
        }
        for (long number : orphans) {
            folder.delete(TableId.fileName(number));
        }
    }

    @Override
    public void close() throws IOException {
        List<Table> left = List.copyOf(open);
        open.clear();
        Closeables.closeAll(left);
    }
}
