package dev.coppice.disk.internal.format1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One walk through the table {@code node(path, version, checksum, attributes)}, in the order of its keys.
 *
 * <p>A row is handed on only if its checksum is right and its key lies where the tree says it should. Whatever else is
 * met opens a <em>gap</em>, which is reported with the sound keys on both sides once the next sound row is found.
 */
final class NodeTree {
    /** SQLite's own limit. */
    private static final int MAX_DEPTH = 20;

    private final Pages pages;
    private final String file;
    private final DamageListener listener;
    private final Row.Sink sink;
    private final BitSet visited = new BitSet();

    private byte @Nullable [] lastKey;

    /** What opened the present gap, or null if there is none. */
    private @Nullable String gap;

    private boolean whole = true;

    NodeTree(Pages pages, String file, DamageListener listener, Row.Sink sink) {
        this.pages = pages;
        this.file = file;
        this.listener = listener;
        this.sink = sink;
    }

    /** Says whether no damage was found. */
    boolean walk(long root) throws IOException {
        visit(root, null, 0);
        closeGap(null);
        return whole;
    }

    /** Hands on the rows of a subtree, which must all come before {@code bound}. */
    private void visit(long number, byte @Nullable [] bound, int depth) throws IOException {
        TreePage page;
        try {
            page = enter(number, bound, depth);
        } catch (Malformed damage) {
            openGap(number, damage);
            return;
        }
        for (int cell = 0; cell <= page.cellCount(); cell++) {
            if (page.type() == TreePage.INDEX_INTERIOR) {
                try {
                    visit(page.childBefore(cell), keyOr(page, cell, bound), depth + 1);
                } catch (Malformed damage) {
                    openGap(number, damage);
                }
            }
            if (cell < page.cellCount()) {
                handOn(page, number, cell, bound);
            }
        }
        try {
            page.checkSpace();
        } catch (Malformed damage) {
            openGap(number, damage);
        }
    }

    private TreePage enter(long number, byte @Nullable [] bound, int depth) throws IOException, Malformed {
        TreePage page = new TreePage(pages, number);
        if (page.type() != TreePage.INDEX_INTERIOR && page.type() != TreePage.INDEX_LEAF) {
            throw new Malformed("it is not a page of the table");
        }
        // A page that a damaged link leads to is not marked, so that it can still be read in its own place.
        byte[] firstKey = keyOr(page, 0, null);
        if (depth > MAX_DEPTH || visited.get((int) number) || (firstKey != null && !isInPlace(firstKey, bound))) {
            throw new Malformed("it is out of place");
        }
        visited.set((int) number);
        return page;
    }

    private void handOn(TreePage page, long number, int cell, byte @Nullable [] bound) throws IOException {
        try {
            Row row = readRow(page, cell);
            if (!isInPlace(row.key(), bound)) {
                throw new Malformed("a row is out of order");
            }
            closeGap(row.key());
            lastKey = row.key();
            sink.accept(row);
        } catch (Malformed damage) {
            openGap(number, damage);
        }
    }

    private boolean isInPlace(byte[] key, byte @Nullable [] bound) {
        return (lastKey == null || Arrays.compareUnsigned(lastKey, key) < 0)
                && (bound == null || Arrays.compareUnsigned(key, bound) < 0);
    }

    private void openGap(long page, Malformed damage) {
        whole = false;
        if (gap == null) {
            gap = file + " is damaged at page " + page + ": " + damage.getMessage();
        }
    }

    private void closeGap(byte @Nullable [] nextKey) throws IOException {
        if (gap != null) {
            listener.lostRows(gap, lastKey, nextKey);
            gap = null;
        }
    }

    /** Keeps only the key, and the row is read again in its turn, so that one row at a time is in memory. */
    private static byte @Nullable [] keyOr(TreePage page, int cell, byte @Nullable [] otherwise) throws IOException {
        try {
            return cell < page.cellCount() ? readRow(page, cell).key() : otherwise;
        } catch (Malformed reportedInItsTurn) {
            return otherwise;
        }
    }

    private static Row readRow(TreePage page, int cell) throws IOException, Malformed {
        Columns columns = page.record(cell);
        byte[] key = columns.nextBytes();
        long version = columns.nextInteger();
        long checksum = columns.nextInteger();
        Row row = new Row(key, version, columns.nextBytes());
        if (checksum != checksumOf(row)) {
            throw new Malformed("a row fails its checksum");
        }
        return row;
    }

    static int checksumOf(Row row) {
        CRC32C crc = new CRC32C();
        crc.update(row.key());
        crc.update(ByteBuffer.allocate(Long.BYTES).putLong(row.version()).array());
        crc.update(row.attributes());
        return (int) crc.getValue();
    }
}
