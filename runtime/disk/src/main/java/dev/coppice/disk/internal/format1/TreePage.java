package dev.coppice.disk.internal.format1;

import dev.coppice.store.Tree;
import java.io.IOException;

/**
 * One page of a SQLite B-tree. A table without row ids is stored as an <em>index</em> tree, whose interior pages hold
 * rows too.
 *
 * <pre>
 * page: type[1] firstFreeBlock[2] cells[2] contentStart[2] fragments[1] (rightChild[4] if interior) cellOffset[2]*
 * cell: (leftChild[4] if interior) recordLength (rowId if in a table tree) recordStart (overflowPage[4] if it goes on)
 * </pre>
 */
final class TreePage {
    static final int INDEX_INTERIOR = 2;
    static final int INDEX_LEAF = 10;
    static final int TABLE_LEAF = 13;

    private static final int PAGE_NUMBER_BYTES = 4;
    private static final int SMALLEST_CELL = 4;

    /** The largest node with the longest path, and the columns beside them. */
    private static final int LONGEST_RECORD = Tree.MAX_NODE_BYTES + 4 * Tree.MAX_DEPTH * Tree.MAX_NAME_LENGTH;

    /** A record of {@code length} bytes, of which the first {@code local} lie in this page from {@code start} on. */
    private record Cell(int offset, int length, int start, int local) {
        int size() {
            return Math.max(SMALLEST_CELL, start - offset + local + (local < length ? PAGE_NUMBER_BYTES : 0));
        }
    }

    private final Pages pages;
    private final byte[] bytes;
    private final int type;
    private final int firstFreeBlock;
    private final int cellCount;
    private final int contentStart;
    private final int fragmentBytes;
    private final long rightChild;
    private final int cellOffsets;

    TreePage(Pages pages, long number) throws IOException, Malformed {
        this.pages = pages;
        this.bytes = pages.read(number);
        Fields header = fieldsAt(number == 1 ? Pages.HEADER_BYTES : 0);
        type = (int) header.unsigned(1);
        firstFreeBlock = header.unsignedShort();
        cellCount = header.unsignedShort();
        int stated = header.unsignedShort();
        contentStart = stated == 0 ? 65_536 : stated;
        fragmentBytes = (int) header.unsigned(1);
        rightChild = type == INDEX_INTERIOR ? header.unsigned(PAGE_NUMBER_BYTES) : 0;
        cellOffsets = header.skip((long) Short.BYTES * cellCount);
    }

    int type() {
        return type;
    }

    int cellCount() {
        return cellCount;
    }

    /** The page with the rows before that cell, or with those after the last for {@link #cellCount}. */
    long childBefore(int cell) throws Malformed {
        return cell == cellCount ? rightChild : fieldsAt(offsetOf(cell)).unsigned(PAGE_NUMBER_BYTES);
    }

    /** Reads the record of a cell, with the chain of overflow pages that holds the rest of a long one. */
    Columns record(int index) throws IOException, Malformed {
        Cell cell = cell(index);
        byte[] record = new byte[cell.length];
        System.arraycopy(bytes, cell.start, record, 0, cell.local);
        Fields link = fieldsAt(cell.start + cell.local);
        for (int filled = cell.local; filled < record.length; ) {
            byte[] overflow = pages.read(link.unsigned(PAGE_NUMBER_BYTES));
            int part = Math.min(record.length - filled, overflow.length - PAGE_NUMBER_BYTES);
            System.arraycopy(overflow, PAGE_NUMBER_BYTES, record, filled, part);
            filled += part;
            link = new Fields(overflow, 0, PAGE_NUMBER_BYTES);
        }
        return new Columns(record);
    }

    /** Checks that cells and free space fill the page exactly. Nothing else would show a count of cells that is too low. */
    void checkSpace() throws Malformed {
        long used = fragmentBytes;
        for (int index = 0; index < cellCount; index++) {
            used += cell(index).size();
        }
        // A free block starts with next[2] size[2], and the chain only goes forward.
        for (int block = firstFreeBlock; block != 0; ) {
            Fields fields = fieldsAt(block);
            int next = fields.unsignedShort();
            used += fields.unsignedShort();
            if (next != 0 && next <= block) {
                throw new Malformed("its free blocks are out of order");
            }
            block = next;
        }
        if (used != bytes.length - contentStart) {
            throw new Malformed("its cells do not fill it");
        }
    }

    private Cell cell(int index) throws Malformed {
        int offset = offsetOf(index);
        Fields fields = fieldsAt(offset);
        fields.skip(type == INDEX_INTERIOR ? PAGE_NUMBER_BYTES : 0);
        long length = fields.varint();
        if (length < 0 || length > Math.min(LONGEST_RECORD, pages.totalBytes())) {
            throw new Malformed("a row claims to have " + length + " bytes");
        }
        if (type == TABLE_LEAF) {
            fields.varint();
        }
        int local = localBytes((int) length);
        return new Cell(offset, (int) length, fields.skip(local), local);
    }

    /** The file format's rule for how much of a record stays in its page. It leaves the overflow pages full if it can. */
    private int localBytes(int length) {
        int usable = bytes.length;
        int most = type == TABLE_LEAF ? usable - 35 : (usable - 12) * 64 / 255 - 23;
        if (length <= most) {
            return length;
        }
        int least = (usable - 12) * 32 / 255 - 23;
        int remainder = least + (length - least) % (usable - PAGE_NUMBER_BYTES);
        return remainder <= most ? remainder : least;
    }

    private int offsetOf(int cell) throws Malformed {
        return fieldsAt(cellOffsets + Short.BYTES * cell).unsignedShort();
    }

    private Fields fieldsAt(int offset) {
        return new Fields(bytes, offset, bytes.length);
    }
}
