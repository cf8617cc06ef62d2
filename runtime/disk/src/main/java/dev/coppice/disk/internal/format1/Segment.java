package dev.coppice.disk.internal.format1;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.coppice.disk.internal.io.ReadableFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One file of format 1's redo log. It is read through a window, since one commit may be larger than the heap.
 *
 * <pre>
 * header: "COPPLOG1" firstCommit[8] salt[4] crc[4], padded to 4096
 * record: crc^salt[4] bodyLength[4] commit[8] synced[8] body
 * body:   (kind[1] keyLength key attributesLength attributes)*
 * </pre>
 *
 * <p>{@code synced} is the last commit that was durable when the record was written. A record with no body is a marker,
 * which carries only that. The salt keeps the records of a recycled file's last use from passing for new ones.
 */
final class Segment {
    static final int FIRST_RECORD = 4096;
    static final int RECORD_HEADER = 24;

    private static final long MAGIC =
            ByteBuffer.wrap("COPPLOG1".getBytes(US_ASCII)).getLong();
    private static final int SALT_OFFSET = 16;
    private static final int HEADER_CRC_OFFSET = 20;
    private static final int CREATE = 1;
    private static final int REMOVE = 3;
    private static final int WINDOW_BYTES = 64 << 10;

    /** A record whose checksum is right. It lies from {@code start} to {@code end}. */
    record Frame(long start, long end, long commit, long synced) {
        boolean isMarker() {
            return end - start == RECORD_HEADER;
        }
    }

    /** Takes the writes of a commit. The attributes of a removal are null. */
    interface Writes {
        void accept(byte[] key, long commit, byte @Nullable [] attributes);
    }

    private final ReadableFile file;
    private final long size;
    private final long firstCommit;
    private final int salt;
    private final ByteBuffer window = ByteBuffer.allocate(WINDOW_BYTES).limit(0);
    private long windowStart;

    Segment(ReadableFile file, long firstCommit) throws IOException {
        this.file = file;
        this.size = file.size();
        this.firstCommit = firstCommit;
        this.salt = size < FIRST_RECORD ? 0 : at(SALT_OFFSET, Integer.BYTES).getInt();
    }

    boolean hasWholeHeader() throws IOException {
        return size >= FIRST_RECORD
                && at(0, Long.BYTES).getLong() == MAGIC
                && at(Long.BYTES, Long.BYTES).getLong() == firstCommit
                && crc(0, HEADER_CRC_OFFSET)
                        == at(HEADER_CRC_OFFSET, Integer.BYTES).getInt();
    }

    /** Returns the record at that offset, or null if no whole one starts there. */
    @Nullable
    Frame frameAt(long start) throws IOException {
        if (size - start < RECORD_HEADER) {
            return null;
        }
        ByteBuffer header = at(start, RECORD_HEADER);
        int checksum = header.getInt();
        long end = start + RECORD_HEADER + Integer.toUnsignedLong(header.getInt());
        long commit = header.getLong();
        long synced = header.getLong();
        // A segment has fewer records than bytes, which rules out nearly every wrong offset with no checksum.
        if (commit <= 0 || commit - firstCommit > size || synced < 0 || synced > commit || end > size) {
            return null;
        }
        return (crc(start + Integer.BYTES, end) ^ salt) == checksum ? new Frame(start, end, commit, synced) : null;
    }

    /** Searches for the first whole record at or after an offset, and returns null if there is none. */
    @Nullable
    Frame firstFrameFrom(long offset) throws IOException {
        for (long start = offset; start <= size - RECORD_HEADER; start++) {
            Frame frame = frameAt(start);
            if (frame != null) {
                return frame;
            }
        }
        return null;
    }

    void readWrites(Frame frame, Writes writes) throws IOException, Malformed {
        Body body = new Body(frame.start + RECORD_HEADER, frame.end);
        while (body.position < body.end) {
            int kind = body.nextByte();
            if (kind < CREATE || kind > REMOVE) {
                throw new Malformed("a write is of no known kind");
            }
            byte[] key = body.nextSized();
            byte[] attributes = body.nextSized();
            writes.accept(key, frame.commit, kind == REMOVE ? null : attributes);
        }
    }

    private int crc(long from, long to) throws IOException {
        CRC32C crc = new CRC32C();
        for (long start = from; start < to; start += WINDOW_BYTES) {
            int length = (int) Math.min(WINDOW_BYTES, to - start);
            crc.update(window.array(), at(start, length).position(), length);
        }
        return (int) crc.getValue();
    }

    /** Returns the window, positioned at that offset of the file, with at least that many bytes remaining. */
    private ByteBuffer at(long offset, int length) throws IOException {
        if (offset < windowStart || offset + length > windowStart + window.limit()) {
            windowStart = offset;
            window.limit((int) Math.min(WINDOW_BYTES, size - offset));
            file.read(offset, window.array(), 0, window.limit());
        }
        return window.position((int) (offset - windowStart));
    }

    /** A place in the body of one record. */
    private final class Body {
        private final long end;
        private long position;

        Body(long position, long end) {
            this.position = position;
            this.end = end;
        }

        int nextByte() throws IOException, Malformed {
            require(1);
            return Byte.toUnsignedInt(at(position++, 1).get());
        }

        byte[] nextSized() throws IOException, Malformed {
            byte[] bytes = new byte[nextLength()];
            if (bytes.length <= WINDOW_BYTES) {
                at(position, bytes.length).get(bytes);
            } else {
                file.read(position, bytes, 0, bytes.length);
            }
            position += bytes.length;
            return bytes;
        }

        /** Seven bits to a byte, with the lowest first. */
        private int nextLength() throws IOException, Malformed {
            long length = 0;
            int next = 0x80;
            for (int shift = 0; next >= 0x80 && shift < Integer.SIZE; shift += 7) {
                next = nextByte();
                length |= (long) (next & 0x7F) << shift;
            }
            require(length);
            return (int) length;
        }

        private void require(long length) throws Malformed {
            if (length > Math.min(end - position, Integer.MAX_VALUE)) {
                throw new Malformed("a write runs past the end of its commit");
            }
        }
    }
}
