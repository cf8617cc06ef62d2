package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.support.ByteReader;
import java.io.IOException;
import java.util.Arrays;

/**
 * The sections of a table. Each has an index of its data blocks and, right after that, a filter of its keys. Both are
 * read when they are needed, and kept in the {@link IndexCache}.
 *
 * <pre>
 * directory: index filterLength*
 * </pre>
 */
final class Directory {

    private static final int SECTION_BYTES = 96;

    private static final class Section {
        final IndexCache.Slot<BlockIndex> index = new IndexCache.Slot<>();
        final IndexCache.Slot<long[]> filter = new IndexCache.Slot<>();
        final int filterLength;

        Section(int filterLength) {
            this.filterLength = filterLength;
        }
    }

    private final BlockFile file;
    private final IndexCache cache;
    private final BlockIndex indexes;
    private final Section[] sections;

    /** @throws IllegalArgumentException if the content is malformed */
    Directory(BlockFile file, IndexCache cache, byte[] content) {
        this.file = file;
        this.cache = cache;
        ByteReader in = new ByteReader(content, 0);
        this.indexes = new BlockIndex(in);
        this.sections = new Section[indexes.blocks()];
        Arrays.setAll(sections, i -> new Section(in.readVarInt()));
    }

    int sections() {
        return sections.length;
    }

    int sectionOf(byte[] key) {
        return indexes.blockOf(key);
    }

    int sectionAt(int offset) {
        return indexes.blockAt(offset);
    }

    KeyRange rangeOf(int section) {
        return indexes.rangeOf(section, KeyRange.ALL);
    }

    /** Where the data of a section starts, or where that of the last one ends if given their count. */
    int startOf(int section) {
        return section == 0 ? 0 : indexes.end(section - 1) + sections[section - 1].filterLength;
    }

    BlockIndex index(int section) throws IOException {
        BlockIndex index = sections[section].index.get();
        if (index != null) {
            return index;
        }
        index = readIndex(section);
        return cache.fill(sections[section].index, index, index.heapBytes());
    }

    /** Returns the filter that covers a key if it is in memory, and otherwise one that rules nothing out. */
    long[] cachedFilterFor(byte[] key) {
        long[] filter = sections[sectionOf(key)].filter.get();
        return filter == null ? BloomFilter.UNKNOWN : filter;
    }

    /** A damaged filter loses nothing: the blocks are asked instead. */
    boolean mayContain(int section, SearchKey key) throws IOException {
        long[] filter = sections[section].filter.get();
        if (filter == null) {
            try {
                filter = BloomFilter.read(readFilter(section));
            } catch (DamageException reportedByCheck) {
                filter = BloomFilter.UNKNOWN;
            }
            cache.fill(sections[section].filter, filter, Long.BYTES * filter.length);
        }
        return BloomFilter.mayContain(filter, key.hash());
    }

    byte[] readFilter(int section) throws IOException {
        return file.read(indexes.end(section), sections[section].filterLength);
    }

    int heapBytes() {
        return indexes.heapBytes() + SECTION_BYTES * sections.length;
    }

    private BlockIndex readIndex(int section) throws IOException {
        byte[] content = file.read(indexes.offset(section), indexes.length(section));
        try {
            return new BlockIndex(new ByteReader(content, 0));
        } catch (IllegalArgumentException malformed) {
            throw file.damage(indexes.offset(section), malformed);
        }
    }
}
