package dev.coppice.disk.internal.format1;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.coppice.support.ByteWriter;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.zip.CRC32C;

/** Writes a segment of the redo log as format 1 did. */
final class SegmentWriter {
    private static final int SALT = 0x5A17;

    private final ByteWriter out = new ByteWriter(8192);
    private final long firstCommit;

    SegmentWriter(long firstCommit) {
        this.firstCommit = firstCommit;
        ByteBuffer header = ByteBuffer.allocate(Segment.FIRST_RECORD);
        header.put("COPPLOG1".getBytes(US_ASCII)).putLong(firstCommit).putInt(SALT);
        header.putInt(crc(header.array(), 0, header.position()));
        out.write(header.array(), 0, Segment.FIRST_RECORD);
    }

    /** Appends a commit, or a marker if there are no writes. */
    SegmentWriter append(long commit, long synced, List<LoggedWrites.Write> writes) {
        ByteWriter body = new ByteWriter(64);
        for (LoggedWrites.Write write : writes) {
            body.writeByte(write.attributes() == null ? 3 : 2);
            body.writeSized(write.key());
            body.writeSized(write.attributes() == null ? new byte[0] : write.attributes());
        }
        return appendBody(commit, synced, body.finish());
    }

    SegmentWriter appendBody(long commit, long synced, byte[] body) {
        int start = out.size();
        out.writeInt(0);
        out.writeInt(body.length);
        out.writeLong(commit);
        out.writeLong(synced);
        out.write(body, 0, body.length);
        out.setInt(start, crc(out.array(), start + Integer.BYTES, out.size()) ^ SALT);
        return this;
    }

    int size() {
        return out.size();
    }

    String name() {
        return String.format(Locale.ROOT, "%019d.log", firstCommit);
    }

    /** Adds the segment to a folder, with zeros after its records. */
    MemoryFiles addTo(MemoryFiles files) {
        return files.with(name(), Arrays.copyOf(Arrays.copyOf(out.array(), out.size()), out.size() + 100));
    }

    private static int crc(byte[] bytes, int from, int to) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, from, to - from);
        return (int) crc.getValue();
    }
}
