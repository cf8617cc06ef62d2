package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.io.ReadableFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.Map;

/**
 * The pages that SQLite committed to its write-ahead log. They take the place of those in the main file.
 *
 * <pre>
 * header: magic[4] version[4] pageSize[4] sequence[4] salt[8] checksum[8]
 * frame:  page[4] pageCountIfCommit[4] salt[8] checksum[8] content[pageSize]
 * </pre>
 *
 * <p>Each checksum continues the one before. The log ends at the first frame whose salt or checksum is wrong, and the
 * frames after the last commit do not count.
 *
 * @param pageSize 0 if nothing is committed
 * @param pageCount the size of the database at the last commit
 * @param offsets where the newest content of each page lies
 */
record WriteAheadLog(int pageSize, long pageCount, Map<Long, Long> offsets) {
    static final WriteAheadLog EMPTY = new WriteAheadLog(0, 0, Map.of());

    private static final int HEADER_BYTES = 32;
    private static final int FRAME_HEADER_BYTES = 24;
    private static final int VERSION = 3_007_000;

    /** With the lowest bit set, checksums read their words as big-endian. */
    private static final int MAGIC = 0x377F0682;

    static WriteAheadLog read(ReadableFile file) throws IOException {
        long size = file.size();
        if (size < HEADER_BYTES) {
            return EMPTY;
        }
        ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES);
        file.read(0, header.array(), 0, HEADER_BYTES);
        int magic = header.getInt(0);
        int pageSize = header.getInt(8);
        ByteOrder order = (magic & 1) == 1 ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
        long checksum = extend(0, header.slice(0, 24).order(order));
        if ((magic & ~1) != MAGIC
                || header.getInt(4) != VERSION
                || !Pages.isPageSize(pageSize)
                || header.getLong(24) != checksum) {
            return EMPTY;
        }

        Map<Long, Long> committed = new HashMap<>();
        Map<Long, Long> uncommitted = new HashMap<>();
        long pageCount = 0;
        ByteBuffer frame = ByteBuffer.allocate(FRAME_HEADER_BYTES + pageSize);
        for (long start = HEADER_BYTES; start + frame.capacity() <= size; start += frame.capacity()) {
            file.read(start, frame.array(), 0, frame.capacity());
            checksum = extend(checksum, frame.slice(0, 8).order(order));
            checksum =
                    extend(checksum, frame.slice(FRAME_HEADER_BYTES, pageSize).order(order));
            if (frame.getInt(0) == 0 || frame.getLong(8) != header.getLong(16) || frame.getLong(16) != checksum) {
                break;
            }
            uncommitted.put(Integer.toUnsignedLong(frame.getInt(0)), start + FRAME_HEADER_BYTES);
            if (frame.getInt(4) != 0) {
                pageCount = Integer.toUnsignedLong(frame.getInt(4));
                committed.putAll(uncommitted);
                uncommitted = new HashMap<>();
            }
        }
        return committed.isEmpty() ? EMPTY : new WriteAheadLog(pageSize, pageCount, committed);
    }

    /** A checksum is two 32-bit sums, which feed each other. Here they are the halves of a long. */
    private static long extend(long checksum, ByteBuffer words) {
        int first = (int) (checksum >>> Integer.SIZE);
        int second = (int) checksum;
        while (words.hasRemaining()) {
            first += words.getInt() + second;
            second += words.getInt() + first;
        }
        return ((long) first << Integer.SIZE) | Integer.toUnsignedLong(second);
    }
}
