package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.io.Closeables;
import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.IndexCache;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.Layout;
import dev.coppice.disk.internal.table.Reading;
import dev.coppice.disk.internal.table.TableId;
import dev.coppice.storage.Compression;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * Makes a new store of nodes that come in order, as a migration has them. Closing it before {@link #finish} has
 * returned deletes what it wrote.
 */
public final class BulkLoad implements Closeable {
    private static final long CACHE_BYTES = 1 << 20;

    private final Folder folder;
    private final TableFiles files;
    private final RunWriter writer;
    private final Entry entry = new Entry();
    private final CRC32C added = new CRC32C();
    private boolean finished;

    /** Starts by deleting what an earlier attempt left. */
    public BulkLoad(Folder folder, Compression compression) throws IOException {
        this.folder = folder;
        deleteAll();
        this.files = new TableFiles(folder, Layout.STANDARD, new IndexCache(CACHE_BYTES), compression);
        // The files that are there are the ones being migrated, and take about twice the space.
        long expected = 0;
        for (String name : folder.list()) {
            expected += folder.size(name) / 2;
        }
        this.writer = new RunWriter(files, TableSizes.STANDARD.forStoreOf(expected), KeyRange.ALL);
    }

    /**
     * Adds a node, whose key is as {@code PathKeys} spells it.
     *
     * @throws IllegalArgumentException if the key is not above the last one
     */
    public void add(byte[] key, long version, byte[] attributes) throws IOException {
        writer.add(entry.set(key, version, attributes));
        digest(entry, added);
    }

    /** Reads everything back, and if that is what was added, makes it a durable store. */
    public void finish(long lastCommit) throws IOException {
        List<Slice> slices = writer.finish(KeyRange.ALL.to());
        Runs runs = new Runs(slices.isEmpty() ? List.of() : List.of(new Run(0, slices)));
        CRC32C read = new CRC32C();
        try (Cursor cursor = runs.cursor(KeyRange.ALL, Reading.forward(null))) {
            for (Entry each = cursor.next(); each != null; each = cursor.next()) {
                digest(each, read);
            }
        }
        if (read.getValue() != added.getValue()) {
            throw new DamageException("the tables in " + folder.locate("") + " do not read back as they were written");
        }
        Catalog.create(folder, runs, lastCommit);
        finished = true;
    }

    @Override
    public void close() throws IOException {
        Closeables.closeAll(finished ? List.of(files) : List.of(writer, files, this::deleteAll));
    }

    private void deleteAll() throws IOException {
        folder.delete(Manifest.FILE);
        folder.delete(Manifest.FILE + Folder.DRAFT_SUFFIX);
        for (long number : TableFiles.numbersIn(folder)) {
            folder.delete(TableId.fileName(number));
        }
    }

    private static void digest(Entry entry, CRC32C digest) throws IOException {
        digest.update(entry.copyOfKey());
        digest.update(ByteBuffer.allocate(Long.BYTES).putLong(entry.version()).array());
        digest.update(entry.attributes());
    }
}
