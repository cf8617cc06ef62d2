package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.io.Closeables;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.TableId;
import dev.coppice.disk.internal.table.TableWriter;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes entries, in ascending order, as tables of about one size. Closing it deletes whatever {@link #finish} has not
 * handed over.
 */
public final class RunWriter implements Closeable {
    /** Where no neighbour forces more, a slice's bound is cut to this length, since bounds stay in memory. */
    private static final int LOOSE_BOUND_BYTES = 256;

    private final TableFiles files;
    private final int tableBytes;
    private final List<Slice> slices = new ArrayList<>();

    /** The keys that the table being written, and those after it, may claim. */
    private KeyRange rest;

    private @Nullable TableWriter writer;

    /** Writes slices that stay within a range. */
    public RunWriter(TableFiles files, int tableBytes, KeyRange within) {
        this.files = files;
        this.tableBytes = tableBytes;
        this.rest = within;
    }

    /** Says whether the next entry would start another table. */
    public boolean isTableFull() {
        return writer != null && writer.hasReached(tableBytes);
    }

    /**
     * Adds an entry.
     *
     * @throws IllegalArgumentException if the key is not above the last one
     */
    public void add(Entry entry) throws IOException {
        if (writer != null && isTableFull()) {
            if (entry.compareKeyTo(writer.last()) <= 0) {
                throw new IllegalArgumentException("the keys of a run must ascend");
            }
            endTable(writer, KeyRange.separator(writer.last(), entry));
        }
        if (writer == null) {
            rest = rest.startingAt(Arrays.copyOf(entry.copyOfKey(), Math.min(entry.keyLength(), LOOSE_BOUND_BYTES)));
            writer = files.create();
        }
        writer.add(entry);
    }

    /**
     * Makes the tables durable, but for their names, and hands them over. There are none if nothing was added.
     *
     * @param bound is above every key that was added, and no slice reaches beyond it
     */
    public List<Slice> finish(byte[] bound) throws IOException {
        if (writer != null) {
            endTable(writer, bound);
        }
        List<Slice> finished = List.copyOf(slices);
        slices.clear();
        return finished;
    }

    @Override
    public void close() throws IOException {
        List<Closeable> leftovers = new ArrayList<>();
        if (writer != null) {
            leftovers.add(writer);
        }
        slices.forEach(slice -> leftovers.add(() -> files.delete(slice.table())));
        writer = null;
        slices.clear();
        Closeables.closeAll(leftovers);
    }

    private void endTable(TableWriter table, byte[] bound) throws IOException {
        TableId id = table.finish();
        writer = null;
        KeyRange range = rest.below(bound).below(looseBoundAbove(table.last().copyOfKey()));
        try {
            slices.add(new Slice(files.open(id), range, id.size()));
        } catch (IOException failure) {
            try (Closeable deletion = () -> files.delete(id)) {
                throw failure;
            }
        }
        rest = rest.startingAt(bound);
    }

    private static byte[] looseBoundAbove(byte[] key) {
        if (key.length < LOOSE_BOUND_BYTES) {
            return KeyRange.of(key).to();
        }
        byte[] bound = Arrays.copyOf(key, LOOSE_BOUND_BYTES);
        // No name has this byte.
        bound[LOOSE_BOUND_BYTES - 1] = (byte) 0xFF;
        return bound;
    }
}
