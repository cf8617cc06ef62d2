package dev.coppice.disk.internal.format1;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.coppice.disk.internal.io.ReadableFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** The pages of a SQLite database as of its last commit, numbered from 1. It remembers which have been read. */
final class Pages {
    /** The database's header, which takes the start of page 1. */
    static final int HEADER_BYTES = 100;

    private static final byte[] MAGIC = "SQLite format 3\0".getBytes(US_ASCII);
    private static final int PAGE_SIZE_OFFSET = 16;
    private static final int PAGE_COUNT_OFFSET = 28;
    private static final int FREE_LIST_OFFSET = 32;
    private static final int FREE_COUNT_OFFSET = 36;

    /** What format 1 asked SQLite for, and so the best guess if the header is damaged. */
    private static final int USUAL_PAGE_SIZE = 8192;

    /** SQLite takes its locks on the bytes from here on, and leaves their page unused. */
    private static final long LOCK_BYTE = 1L << 30;

    private final ReadableFile main;
    private final @Nullable ReadableFile logFile;
    private final WriteAheadLog log;
    private final int pageSize;
    private final long pagesInMain;
    private final BitSet seen = new BitSet();

    Pages(ReadableFile main, @Nullable ReadableFile logFile) throws IOException {
        this.main = main;
        this.logFile = logFile;
        this.log = logFile == null ? WriteAheadLog.EMPTY : WriteAheadLog.read(logFile);
        this.pageSize = log.pageSize() != 0 ? log.pageSize() : pageSizeOf(main);
        this.pagesInMain = main.size() / pageSize;
    }

    static boolean isPageSize(int size) {
        return size >= 512 && size <= 65_536 && Integer.bitCount(size) == 1;
    }

    /** Format 1 reserves no bytes in a page, so all of this is usable. */
    int pageSize() {
        return pageSize;
    }

    /** The most bytes that the pages can hold. */
    long totalBytes() {
        return (pagesInMain + log.offsets().size()) * pageSize;
    }

    /** An estimate of the bytes in the pages that are not free. It trusts the header, so nothing may depend on it. */
    long bytesInUse() throws IOException {
        try {
            return Math.max(bytesSeen(), totalBytes() - numberAt(read(1), FREE_COUNT_OFFSET) * pageSize);
        } catch (Malformed noHeader) {
            return totalBytes();
        }
    }

    long bytesSeen() {
        return (long) seen.cardinality() * pageSize;
    }

    byte[] read(long number) throws IOException, Malformed {
        Long inLog = log.offsets().get(number);
        // The bound on a logged page's number keeps the set of seen pages in proportion to the files.
        if (number < 1 || number > Math.min(Integer.MAX_VALUE, inLog == null ? pagesInMain : totalBytes())) {
            throw new Malformed("there is no page " + number);
        }
        byte[] page = new byte[pageSize];
        if (inLog != null && logFile != null) {
            logFile.read(inLog, page, 0, pageSize);
        } else {
            main.read((number - 1) * pageSize, page, 0, pageSize);
        }
        seen.set((int) number);
        return page;
    }

    void checkMagic() throws IOException, Malformed {
        if (!Arrays.equals(read(1), 0, MAGIC.length, MAGIC, 0, MAGIC.length)) {
            throw new Malformed("it does not start as a SQLite database does");
        }
    }

    /**
     * Checks, once every table has been read, that the pages that were not seen are exactly the free ones. SQLite has no
     * checksums, and a flipped page number could otherwise lead to a free page with plausible old rows on it.
     */
    void checkAllAccountedFor() throws IOException, Malformed {
        byte[] header = read(1);
        long pageCount = log.pageCount() != 0 ? log.pageCount() : numberAt(header, PAGE_COUNT_OFFSET);
        long freeLeaves = 0;
        // A trunk of the free list is: nextTrunk[4] count[4] page[4]*
        for (long trunk = numberAt(header, FREE_LIST_OFFSET); trunk != 0; ) {
            checkNotSeen(trunk);
            Fields fields = new Fields(read(trunk), 0, pageSize);
            trunk = fields.unsigned(Integer.BYTES);
            for (long left = fields.unsigned(Integer.BYTES); left > 0; left--, freeLeaves++) {
                checkNotSeen(fields.unsigned(Integer.BYTES));
            }
        }
        long accounted = seen.cardinality() + freeLeaves + (pageCount * pageSize > LOCK_BYTE ? 1 : 0);
        if (accounted != pageCount) {
            throw new Malformed("its tables and its free list have " + accounted + " pages, not " + pageCount);
        }
    }

    private void checkNotSeen(long freePage) throws Malformed {
        if (freePage > Integer.MAX_VALUE || seen.get((int) freePage)) {
            throw new Malformed("page " + freePage + " is listed as free, and cannot be");
        }
    }

    private static long numberAt(byte[] page, int offset) throws Malformed {
        return new Fields(page, offset, page.length).unsigned(Integer.BYTES);
    }

    private static int pageSizeOf(ReadableFile main) throws IOException {
        ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES);
        if (main.size() >= HEADER_BYTES) {
            main.read(0, header.array(), 0, HEADER_BYTES);
        }
        int stated = Short.toUnsignedInt(header.getShort(PAGE_SIZE_OFFSET));
        int size = stated == 1 ? 65_536 : stated;
        return isPageSize(size) ? size : USUAL_PAGE_SIZE;
    }
}
