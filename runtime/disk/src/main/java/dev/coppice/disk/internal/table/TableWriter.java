package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.WritableFile;
import dev.coppice.storage.Compression;
import dev.coppice.support.ByteWriter;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Writes a table from entries in ascending order, in memory that does not depend on how many or how large they are.
 *
 * <pre>
 * table:   section+ directory padding directory footer
 * section: (largeValue* dataBlock)+ index filter
 * </pre>
 *
 * <p>The directory is there twice, since losing it would lose the whole table. Closing a writer that has not finished
 * deletes its file.
 */
public final class TableWriter implements Closeable {
    private static final int WRITE_BYTES = 128 << 10;
    private static final int VALUE_PART_BYTES = 64 << 10;

    /** Only very long keys fill an index this far. It then ends its section, or its table. */
    private static final int LARGEST_INDEX = 256 << 10;

    private final Folder folder;
    private final long number;
    private final Layout layout;
    private final Compression compression;
    private final WritableFile file;
    private final int salt = ThreadLocalRandom.current().nextInt();
    private final BlockCodec codec = new BlockCodec();

    private final ByteWriter unwritten = new ByteWriter(4096);
    private int written;
    private boolean finished;

    private final Entry last = new Entry();
    private final ByteWriter block = new ByteWriter(2048);
    private byte[] blockBound = {};
    private int blockLimit;

    private BlockIndex.Builder index = new BlockIndex.Builder();
    private byte[] sectionBound = {};
    private long[] hashes = new long[64];
    private int sectionKeys;

    private final BlockIndex.Builder directory = new BlockIndex.Builder();
    private final ByteWriter filterLengths = new ByteWriter(64);

    public TableWriter(Folder folder, long number, Layout layout, Compression compression) throws IOException {
        this.folder = folder;
        this.number = number;
        this.layout = layout;
        this.compression = compression;
        this.file = folder.write(TableId.fileName(number));
    }

    /**
     * Adds an entry.
     *
     * @throws IllegalArgumentException if the key is not above the last one
     */
    public void add(Entry entry) throws IOException {
        int shared = sharedWithLast(entry);
        if (block.size() == 0) {
            blockBound = Arrays.copyOf(entry.keyArray(), shared + 1);
            // A block starts with a whole key, which must not be most of it.
            blockLimit = Math.max(layout.blockBytes(), 2 * entry.keyLength());
        }
        DataBlock.writeKey(block, entry, block.size() == 0 ? 0 : shared);
        if (entry.isTombstone()) {
            DataBlock.writeTombstone(block);
        } else if (entry.large() == null && entry.valueLength() <= layout.largestInline()) {
            DataBlock.writeInline(block, entry);
        } else {
            writeLarge(entry);
        }
        last.changeKey(shared, entry.keyArray(), shared, entry.keyLength() - shared);
        if (sectionKeys == hashes.length) {
            hashes = Arrays.copyOf(hashes, 2 * sectionKeys);
        }
        hashes[sectionKeys++] = BloomFilter.hash(entry.keyArray(), entry.keyLength());
        if (block.size() >= blockLimit) {
            endBlock();
            if (sectionKeys >= layout.sectionKeys() || index.bytes() >= LARGEST_INDEX) {
                endSection();
            }
        }
    }

    /** Holds the last key that was added. */
    public Entry last() {
        return last;
    }

    /** Says whether the table should end, given the size that is wanted. */
    public boolean hasReached(int tableBytes) {
        return position() >= tableBytes || directory.bytes() >= LARGEST_INDEX;
    }

    /** Makes the table durable, but for its name. It must have an entry. */
    public TableId finish() throws IOException {
        if (block.size() > 0) {
            endBlock();
        }
        if (sectionKeys > 0) {
            endSection();
        }
        directory.write(block);
        block.write(filterLengths.array(), 0, filterLengths.size());
        int directoryLength = writeBlock(block.array(), 0, block.size(), Compression.NONE);
        int padding = TableId.paddingFor(position() + directoryLength + TableId.FOOTER_BYTES);
        unwritten.write(new byte[padding], 0, padding);
        writeBlock(block.array(), 0, block.size(), Compression.NONE);
        TableId id = new TableId(number, position() + TableId.FOOTER_BYTES, salt, directoryLength);
        unwritten.write(id.footer(), 0, TableId.FOOTER_BYTES);
        flush();
        file.sync();
        file.close();
        finished = true;
        return id;
    }

    @Override
    public void close() throws IOException {
        if (!finished) {
            try (Closeable deletion = () -> folder.delete(TableId.fileName(number))) {
                file.close();
            }
        }
    }

    private int sharedWithLast(Entry entry) {
        int shared = Arrays.mismatch(last.keyArray(), 0, last.keyLength(), entry.keyArray(), 0, entry.keyLength());
        if (shared < 0
                || shared == entry.keyLength()
                || (shared < last.keyLength()
                        && Byte.compareUnsigned(entry.keyArray()[shared], last.keyArray()[shared]) < 0)) {
            throw new IllegalArgumentException("the keys of a table must ascend");
        }
        return shared;
    }

    private void writeLarge(Entry entry) throws IOException {
        int start = position();
        LargeValue stored = entry.large();
        if (stored != null) {
            stored.forEachPart(entry, part -> writeValuePart(part, 0, part.length));
        } else {
            byte[] attributes = entry.attributes();
            for (int from = 0; from < attributes.length; from += VALUE_PART_BYTES) {
                writeValuePart(attributes, from, Math.min(VALUE_PART_BYTES, attributes.length - from));
            }
        }
        DataBlock.writeLarge(block, start, position() - start, entry.valueLength());
    }

    private void writeValuePart(byte[] bytes, int from, int length) throws IOException {
        flushIfFull();
        int lengthAt = unwritten.size();
        unwritten.writeInt(0);
        unwritten.setInt(lengthAt, pack(bytes, from, length, compression));
    }

    private void endBlock() throws IOException {
        if (index.isEmpty()) {
            sectionBound = blockBound;
        }
        index.add(blockBound, position(), writeBlock(block.array(), 0, block.size(), compression));
        block.clear();
    }

    private void endSection() throws IOException {
        index.write(block);
        directory.add(sectionBound, position(), writeBlock(block.array(), 0, block.size(), Compression.NONE));
        block.clear();
        byte[] filter = BloomFilter.build(hashes, sectionKeys);
        filterLengths.writeLength(writeBlock(filter, 0, filter.length, Compression.NONE));
        index = new BlockIndex.Builder();
        sectionKeys = 0;
    }

    /** Returns the length of the block in the file. */
    private int writeBlock(byte[] content, int from, int length, Compression codecWanted) throws IOException {
        flushIfFull();
        return pack(content, from, length, codecWanted);
    }

    private int pack(byte[] content, int from, int length, Compression codecWanted) {
        int offset = position();
        codec.pack(content, from, length, codecWanted, salt ^ offset, unwritten);
        return position() - offset;
    }

    private void flushIfFull() throws IOException {
        if (unwritten.size() >= WRITE_BYTES) {
            flush();
        }
    }

    private void flush() throws IOException {
        file.write(written, unwritten.array(), 0, unwritten.size());
        written = position();
        unwritten.clear();
    }

    private int position() {
        return Math.addExact(written, unwritten.size());
    }
}
