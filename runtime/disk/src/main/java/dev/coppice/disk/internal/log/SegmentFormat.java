package dev.coppice.disk.internal.log;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.coppice.disk.internal.io.Checksum;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.NavigableSet;
import java.util.OptionalInt;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a log segment.
 *
 * <pre>
 * header: "COPPLOG2" number[8] salt[4] crc[4], padded to 4096
 * frame:  tag[4] crc[4] flags[1] length[3] commit[8] synced[8] body
 * </pre>
 *
 * <p>A commit is one or more frames, so that none needs a large buffer. The tag is the salt mixed with the frame's
 * offset. The salt is new for each use of a file, so neither the frames of its last use nor users' data pass for frames.
 * {@code synced} is the last commit that was durable when the frame was written; by it, recovery tells damage from a
 * torn end. A frame with no body is a marker, which carries only that.
 */
final class SegmentFormat {
    /** The header has a disk block of its own, so that no append can tear it. */
    static final int FIRST_FRAME = 4096;

    static final int HEADER_BYTES = 24;
    static final int FRAME_HEADER_BYTES = 28;
    static final int LARGEST_FRAME = 128 << 10;

    /** Flags: the frame starts its commit, or ends it. A marker has neither, and no body. */
    static final int FIRST = 1;

    static final int LAST = 2;

    private static final long MAGIC = new ByteReader("COPPLOG2".getBytes(US_ASCII), 0).readLong();
    static final Pattern NAME = Pattern.compile("([0-9]{1,18})\\.redo");
    private static final int CHECKED_FROM = 8;
    private static final int LENGTH_BITS = 24;

    /** A frame whose checksum is right. */
    record Frame(long offset, int flags, int bodyBytes, long commit, long synced) {
        boolean isFirst() {
            return (flags & FIRST) != 0;
        }

        boolean isLast() {
            return (flags & LAST) != 0;
        }

        boolean isMarker() {
            return flags == 0 && bodyBytes == 0;
        }

        long end() {
            return offset + FRAME_HEADER_BYTES + bodyBytes;
        }
    }

    private SegmentFormat() {}

    static String fileName(long number) {
        return String.format(Locale.ROOT, "%08d.redo", number);
    }

    /** The numbers of all segments in a folder. */
    static NavigableSet<Long> numbersIn(Folder folder) throws IOException {
        NavigableSet<Long> numbers = new TreeSet<>();
        for (String file : folder.list()) {
            Matcher name = NAME.matcher(file);
            if (name.matches()) {
                numbers.add(Long.parseLong(name.group(1)));
            }
        }
        return numbers;
    }

    static byte[] header(long number, int salt) {
        ByteWriter out = new ByteWriter(HEADER_BYTES);
        out.writeLong(MAGIC);
        out.writeLong(number);
        out.writeInt(salt);
        out.writeInt(Checksum.of(out.array(), 0, out.size()));
        return out.finish();
    }

    /** Returns the salt, if these bytes are the whole header of that segment. */
    static OptionalInt readSalt(byte[] header, long number) {
        if (header.length != HEADER_BYTES) {
            return OptionalInt.empty();
        }
        int salt = new ByteReader(header, 2 * Long.BYTES).readInt();
        return Arrays.equals(header, header(number, salt)) ? OptionalInt.of(salt) : OptionalInt.empty();
    }

    static int tag(int salt, long offset) {
        return salt ^ (int) offset;
    }

    /** Writes the header of a frame, whose body follows. */
    static void startFrame(ByteWriter out, int tag, long commit, long synced) {
        out.writeInt(tag);
        out.writeLong(0);
        out.writeLong(commit);
        out.writeLong(synced);
    }

    /** Completes the header of the frame that lies from {@code start} to the end of the buffer. */
    static void endFrame(ByteWriter out, int start, int flags) {
        out.setInt(start + CHECKED_FROM, (flags << LENGTH_BITS) | (out.size() - start - FRAME_HEADER_BYTES));
        out.setInt(start + Integer.BYTES, Checksum.of(out.array(), start + CHECKED_FROM, out.size()));
    }

    /** Returns the frame that starts at an index of an array and ends by {@code limit}, or null if no whole one does. */
    static @Nullable Frame readFrame(byte[] bytes, int start, int limit, int salt, long offset) {
        ByteReader in = new ByteReader(bytes, start);
        if (limit - start < FRAME_HEADER_BYTES || in.readInt() != tag(salt, offset)) {
            return null;
        }
        int checksum = in.readInt();
        int flagsAndLength = in.readInt();
        int bodyBytes = flagsAndLength & ((1 << LENGTH_BITS) - 1);
        int end = start + FRAME_HEADER_BYTES + bodyBytes;
        if (end > limit || Checksum.of(bytes, start + CHECKED_FROM, end) != checksum) {
            return null;
        }
        return new Frame(offset, flagsAndLength >>> LENGTH_BITS, bodyBytes, in.readLong(), in.readLong());
    }
}
