package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.DamageException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Some data blocks that follow each other in a section, and are read ahead together. */
record BlockGroup(Table table, int section, int number) {
    static final int BLOCKS = 64;

    /** Blocks are larger than usual only with long keys, and those are left to the cursor. */
    private static final int MOST_BYTES = 256 << 10;

    static BlockGroup of(Table table, int section, int block) {
        return new BlockGroup(table, section, block / BLOCKS);
    }

    /** Returns the following group, or null if that has no key below a bound. */
    @Nullable
    BlockGroup nextBelow(byte[] bound) throws IOException {
        try {
            Directory directory = table.directory();
            BlockIndex index = directory.index(section);
            if (directory.sectionOf(bound) <= section) {
                return index.blockOf(bound) / BLOCKS > number ? new BlockGroup(table, section, number + 1) : null;
            }
            boolean isLast = (number + 1) * BLOCKS >= index.blocks();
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
        List<byte[]> contents = new ArrayList<>(BLOCKS);
        try {
            BlockIndex index = table.directory().index(section);
            int first = number * BLOCKS;
            int last = Math.min(first + BLOCKS, index.blocks()) - 1;
            while (last >= first && index.end(last) - index.offset(first) > MOST_BYTES) {
                last--;
            }
            int start = index.offset(first);
            byte[] stored = table.file().readRaw(start, last < first ? 0 : index.end(last) - start);
            int bytes = 0;
            for (int block = first; block <= last && bytes < MOST_BYTES; block++) {
                int offset = index.offset(block);
                byte[] content = table.file().unpack(stored, offset - start, offset, index.length(block));
                bytes += content.length;
                if (content.length < MOST_BYTES) {
                    contents.add(content);
                }
            }
        } catch (IOException leftToTheCursor) {
            // It asks for each block that is missing here.
        }
        return contents;
    }
}
