package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.coppice.storage.Commit;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a log segment.
 *
 * <pre>
 * header: magic[8] firstCommit[8] salt[4] crc[4], padded to 4096
 * record: crc^salt[4] bodyLength[4] commit[8] synced[8] body
 * body:   (kind[1] keyLength key attributesLength attributes)*
 * </pre>
 *
 * <p>The salt is new for each use of a file, so neither the records of its last use nor users' data pass for records.
 * {@code synced} is the last commit that was durable when the record was written; by it, recovery tells damage from a
 * torn end. A record with no body is a marker, which carries only that.
 */
final class LogFormat {
    /** A block of its own, so that no append can tear the header. */
    static final int FIRST_RECORD = 4096;

    static final int RECORD_HEADER = 24;

    private static final byte[] MAGIC = "COPPLOG1".getBytes(US_ASCII);
    private static final int SYNCED_OFFSET = 16;
    private static final int CREATE = 1;
    private static final int UPDATE = 2;
    private static final int REMOVE = 3;

    /** A record whose checksum is right. It lies from {@code start} to {@code end}. */
    record Frame(int start, int end, long commit, long synced) {
        boolean isMarker() {
            return end - start == RECORD_HEADER;
        }
    }

    private LogFormat() {}

    static byte[] header(long firstCommit, int salt) {
        ByteWriter out = new ByteWriter(32);
        out.write(MAGIC, 0, MAGIC.length);
        out.writeLong(firstCommit);
        out.writeInt(salt);
        out.writeInt(crc(out.array(), 0, out.size()));
        return out.finish();
    }

    /** Returns the salt, if the segment starts with a whole header for that commit. */
    static OptionalInt readSalt(byte[] segment, long firstCommit) {
        if (segment.length < FIRST_RECORD) {
            return OptionalInt.empty();
        }
        int salt = new ByteReader(segment, MAGIC.length + Long.BYTES).readInt();
        byte[] expected = header(firstCommit, salt);
        return Arrays.equals(expected, 0, expected.length, segment, 0, expected.length)
                ? OptionalInt.of(salt)
                : OptionalInt.empty();
    }

    /** Appends a record that still needs {@link #finishRecords}. */
    static void writeRecord(ByteWriter out, Commit commit) {
        int start = out.size();
        out.writeLong(0);
        out.writeLong(commit.number());
        out.writeLong(0);
        for (Commit.Write write : commit.writes()) {
            out.writeByte(
                    switch (write.kind()) {
                        case CREATE -> CREATE;
                        case UPDATE -> UPDATE;
                        case REMOVE -> REMOVE;
                    });
            out.writeSized(PathKeys.encode(write.path()));
            out.writeSized(write.attributes());
        }
        out.setInt(start + Integer.BYTES, out.size() - start - RECORD_HEADER);
    }

    /** Fills in what depends on the segment, which is chosen once the size of the records is known. */
    static void finishRecords(ByteWriter out, long synced, int salt) {
        for (int start = 0; start < out.size(); ) {
            int end = start + RECORD_HEADER + new ByteReader(out.array(), start + Integer.BYTES).readInt();
            out.setLong(start + SYNCED_OFFSET, synced);
            out.setInt(start, crc(out.array(), start + Integer.BYTES, end) ^ salt);
            start = end;
        }
    }

    /** Returns the record at that offset, or null if no whole one starts there. */
    static @Nullable Frame readFrame(byte[] segment, int start, int salt) {
        if (segment.length - start < RECORD_HEADER) {
            return null;
        }
        ByteReader in = new ByteReader(segment, start);
        int checksum = in.readInt();
        int length = in.readInt();
        long commit = in.readLong();
        long synced = in.readLong();
        if (commit <= 0 || synced < 0 || synced > commit || length < 0 || length > segment.length - in.position()) {
            return null;
        }
        int end = in.position() + length;
        return (crc(segment, start + Integer.BYTES, end) ^ salt) == checksum
                ? new Frame(start, end, commit, synced)
                : null;
    }

    /** Says whether a whole record after that offset shows that the commit had been synced. */
    static boolean provesSynced(byte[] segment, int after, int salt, long commit) {
        for (int start = after + 1; start <= segment.length - RECORD_HEADER; start++) {
            // A segment has fewer records than bytes, which rules out nearly every offset with no checksum.
            long ahead = new ByteReader(segment, start + SYNCED_OFFSET).readLong() - commit;
            if (ahead >= 0 && ahead < segment.length && readFrame(segment, start, salt) != null) {
                return true;
            }
        }
        return false;
    }

    static Commit readCommit(byte[] segment, Frame frame) {
        ByteReader in = new ByteReader(Arrays.copyOfRange(segment, frame.start + RECORD_HEADER, frame.end), 0);
        PathKeys.Decoder keys = new PathKeys.Decoder();
        List<Commit.Write> writes = new ArrayList<>();
        while (in.hasMore()) {
            Commit.Kind kind = switch (in.readByte()) {
                case CREATE -> Commit.Kind.CREATE;
                case UPDATE -> Commit.Kind.UPDATE;
                case REMOVE -> Commit.Kind.REMOVE;
                default -> throw new IllegalArgumentException("unknown kind of write");
            };
            Fqn path = keys.decode(in.readSized());
            writes.add(new Commit.Write(kind, path, in.readSized()));
        }
        return new Commit(frame.commit, writes);
    }

    private static int crc(byte[] bytes, int from, int to) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, from, to - from);
        return (int) crc.getValue();
    }
}
