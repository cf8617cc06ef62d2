package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An open table, which any number of threads read. A search goes from the directory to a section's filter, which
 * usually ends it, and on to that section's index and one data block.
 *
 * <p>Every byte is under a checksum that is verified at each read from the file. Damage is a {@link TableDamage}, never
 * an absent key.
 */
public final class Table implements Closeable {
    private final TableId id;
    private final BlockFile file;
    private final IndexCache cache;
    private final IndexCache.Slot<Directory> cachedDirectory = new IndexCache.Slot<>();

    /** Reads a file that is already open, and closes it when the table is closed. */
    public Table(TableId id, ReadableFile file, String place, IndexCache cache) {
        this(id, new BlockFile(file, place, id.size(), id.salt(), cache.searchBuffers()), cache);
    }

    private Table(TableId id, BlockFile file, IndexCache cache) {
        this.id = id;
        this.file = file;
        this.cache = cache;
    }

    /**
     * Opens the file of a table, and reads none of it.
     *
     * @throws DamageException if the file is missing or has the wrong size
     */
    public static Table open(Folder folder, TableId id, IndexCache cache) throws IOException {
        String place = folder.locate(id.fileName());
        long size = folder.size(id.fileName());
        if (size != id.size()) {
            throw new DamageException(
                    folder.exists(id.fileName())
                            ? place + " has " + size + " bytes, and should have " + id.size()
                            : place + " is missing");
        }
        return new Table(id, folder.read(id.fileName()), place, cache);
    }

    public TableId id() {
        return id;
    }

    /** Says whether a read has met damage that cost it keys. */
    public boolean isDamaged() {
        return file.isDamaged();
    }

    /** Returns the {@link BloomFilter} that covers a key if it is in memory, and otherwise one that rules nothing out. */
    public long[] cachedFilterFor(SearchKey key) {
        Directory directory = cachedDirectory.get();
        return directory == null ? BloomFilter.UNKNOWN : directory.cachedFilterFor(key.bytes());
    }

    /** Says false only if the table lacks the key. It reads no data block. */
    public boolean mayContain(SearchKey key) throws IOException {
        try {
            Directory directory = directory();
            return directory.mayContain(directory.sectionOf(key.bytes()), key);
        } catch (DamageException unknown) {
            return true;
        }
    }

    /** Returns the entry for a key, or null if the table has none. It asks the filter first only if told to. */
    public @Nullable Entry find(SearchKey key, boolean filtered) throws IOException {
        try {
            Directory directory = directory();
            int section = directory.sectionOf(key.bytes());
            return !filtered || directory.mayContain(section, key)
                    ? findInSection(directory.index(section), key.bytes())
                    : null;
        } catch (DamageException damage) {
            if (!filtered && !mayContain(key)) {
                return null;
            }
            throw file.lose(KeyRange.of(key.bytes()), damage);
        }
    }

    public Cursor cursor(KeyRange range, Reading reading) {
        return new TableCursor(this, range, reading);
    }

    /** About how many bytes of the file hold a range. */
    public int bytesOf(KeyRange range) throws IOException {
        try {
            Directory directory = directory();
            BlockIndex first = directory.index(directory.sectionOf(range.from()));
            BlockIndex last = directory.index(directory.sectionOf(range.to()));
            int firstBlock = first.blockOf(range.from());
            int start =
                    firstBlock == 0 ? directory.startOf(directory.sectionOf(range.from())) : first.end(firstBlock - 1);
            return last.end(last.blockOf(range.to())) - start;
        } catch (DamageException unknown) {
            return id.size();
        }
    }

    /** Returns the entry that takes up about that place in the file, so that samples weigh entries by their size. */
    public Entry entryAt(int offset) throws IOException {
        try {
            Directory directory = directory();
            int section = directory.sectionAt(offset);
            BlockIndex index = directory.index(section);
            int block = index.blockAt(offset);
            return entryInBlock(index, block, Math.min(offset, index.end(block) - 1));
        } catch (DamageException damage) {
            throw file.lose(KeyRange.ALL, damage);
        }
    }

    /** Reads all that holds some ranges from the file, whatever is cached, and reports each damaged part. */
    public void check(List<KeyRange> ranges, @Nullable ReadAhead readAhead, Consumer<String> problems)
            throws IOException {
        file.forgetDamage();
        Table uncached = new Table(id, file, new IndexCache(0));
        Reading reading = new Reading(false, readAhead, damage -> problems.accept(damage.toSentence()));
        for (KeyRange range : ranges) {
            try (Cursor cursor = uncached.cursor(range, reading)) {
                for (Entry entry = cursor.next(); entry != null; entry = cursor.next()) {
                    checkLargeValue(entry, problems);
                }
            }
        }
        checkSpareParts(problems);
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    BlockFile file() {
        return file;
    }

    Directory directory() throws IOException {
        Directory directory = cachedDirectory.get();
        if (directory != null) {
            return directory;
        }
        try {
            directory = readDirectory(0);
        } catch (DamageException reportedByCheck) {
            directory = readDirectory(1);
        }
        return cache.fill(cachedDirectory, directory, directory.heapBytes());
    }

    private Directory readDirectory(int copy) throws IOException {
        byte[] content = file.read(id.directoryOffset(copy), id.directoryLength());
        try {
            return new Directory(file, cache, content);
        } catch (IllegalArgumentException malformed) {
            throw file.damage(id.directoryOffset(copy), malformed);
        }
    }

    private @Nullable Entry findInSection(BlockIndex index, byte[] key) throws IOException {
        int number = index.blockOf(key);
        Entry entry = new Entry();
        DataBlock block = new DataBlock(file, file.readBriefly(index.offset(number), index.length(number)), entry);
        try {
            while (block.next()) {
                int order = entry.compareKeyTo(key);
                if (order >= 0) {
                    return order == 0 ? entry.withOwnValue() : null;
                }
            }
            return null;
        } catch (IllegalArgumentException malformed) {
            throw file.damage(index.offset(number), malformed);
        }
    }

    /** The offset is in the block, or in one of the large values that come before it. */
    private Entry entryInBlock(BlockIndex index, int number, int offset) throws IOException {
        byte[] content = file.read(index.offset(number), index.length(number));
        long inContent = (long) (offset - index.offset(number)) * content.length / index.length(number);
        Entry entry = new Entry();
        DataBlock block = new DataBlock(file, new Content(content), entry);
        try {
            while (block.next()) {
                LargeValue large = entry.large();
                if (offset >= index.offset(number)
                        ? block.position() > inContent
                        : large != null && offset < large.offset() + large.storedBytes()) {
                    break;
                }
            }
            return entry;
        } catch (IllegalArgumentException malformed) {
            throw file.damage(index.offset(number), malformed);
        }
    }

    private static void checkLargeValue(Entry entry, Consumer<String> problems) throws IOException {
        LargeValue large = entry.large();
        try {
            if (large != null) {
                large.forEachPart(entry, part -> {});
            }
        } catch (DamageException damage) {
            problems.accept(damage.toSentence());
        }
    }

    /** Checks the parts that reads can do without. */
    private void checkSpareParts(Consumer<String> problems) throws IOException {
        try {
            readDirectory(0);
            Directory directory = readDirectory(1);
            for (int section = 0; section < directory.sections(); section++) {
                directory.readFilter(section);
            }
            byte[] padding = new byte[TableId.paddingFor(id.size())];
            int paddingOffset = id.directoryOffset(1) - padding.length;
            if (!Arrays.equals(file.readRaw(paddingOffset, padding.length), padding)) {
                throw file.damage(paddingOffset, "the padding is not blank");
            }
            int footer = id.size() - TableId.FOOTER_BYTES;
            if (!Arrays.equals(file.readRaw(footer, TableId.FOOTER_BYTES), id.footer())) {
                throw file.damage(footer, "the footer is not whole");
            }
        } catch (DamageException damage) {
            problems.accept(damage.toSentence() + (isDamaged() ? "" : "; no node is lost, and store:compact mends it"));
        }
    }
}
