package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.DamageException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Some data blocks that follow each other in a section, and are read ahead together. */
record BlockGroup(Table table, int section, int number) {
    private static final int SMALL_BLOCKS_IN_A_GROUP = 128;
    private static final int LARGEST_SMALL_BLOCK = 1024;

    /** A group ends early at this much content, as with long keys, and leaves its other blocks to the cursor. */
    private static final int MOST_BYTES = 256 << 10;

    /** How many blocks each group of a section has: enough to be worth another thread, and few enough to be kept. */
    static int sizeIn(BlockIndex section) {
        int bytes = section.end(section.blocks() - 1) - section.offset(0);
        return bytes <= (long) LARGEST_SMALL_BLOCK * section.blocks()
                ? SMALL_BLOCKS_IN_A_GROUP
                : SMALL_BLOCKS_IN_A_GROUP / 2;
    }

    /** Returns the following group, or null if that has no key below a bound. */
    @Nullable
    BlockGroup nextBelow(byte[] bound) throws IOException {
        try {
            Directory directory = table.directory();
            BlockIndex index = directory.index(section);
            if (directory.sectionOf(bound) <= section) {
                return index.blockOf(bound) / sizeIn(index) > number
                        ? new BlockGroup(table, section, number + 1)
                        : null;
            }
            boolean isLast = (number + 1) * sizeIn(index) >= index.blocks();
            return isLast ? new BlockGroup(table, section + 1, 0) : new BlockGroup(table, section, number + 1);
        } catch (DamageException leftToTheCursor) {
            return null;
        }
    }

    /**
     * Returns the contents of the blocks, as far as they can be read. The cursor reads any others itself, and so meets the
     * failure at the block that has it. No cycle lock is needed: a table that has been closed just fails.
     */
    List<byte[]> unpack() {
        List<byte[]> contents = new ArrayList<>(SMALL_BLOCKS_IN_A_GROUP);
        BlockFile file = table.file();
        byte[] stored = file.buffers().borrow(SearchBuffers.LARGEST_KEPT);
        try {
            BlockIndex index = table.directory().index(section);
            int last = Math.min((number + 1) * sizeIn(index), index.blocks()) - 1;
            int bytes = 0;
            for (int block = number * sizeIn(index), start = 0, end = 0; block <= last; block++) {
                int offset = index.offset(block);
                if (index.length(block) > stored.length) {
                    break;
                }
                if (index.end(block) > end) {
                    start = offset;
                    end = endOfRead(index, block, last, start + stored.length);
                    file.readRaw(start, end - start, stored);
                }
                byte[] content = file.unpack(stored, offset - start, offset, index.length(block));
                bytes += content.length;
                if (bytes > MOST_BYTES) {
                    break;
                }
                contents.add(content);
            }
        } catch (IOException leftToTheCursor) {
            // It asks for each block that is missing here.
        }
        file.buffers().giveBack(stored);
        return contents;
    }

    /** Where the last of some blocks ends that lies before a limit. The first does. */
    private static int endOfRead(BlockIndex index, int first, int last, int limit) {
        int block = first;
        while (block < last && index.end(block + 1) <= limit) {
            block++;
        }
        return index.end(block);
    }
}
