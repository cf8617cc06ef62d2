package dev.coppice.disk.internal.log;

import dev.coppice.disk.internal.io.WritableFile;
import java.io.Closeable;
import java.io.IOException;

/** A segment that is open for appends. The lock of its {@link RedoLog} guards it, except for syncs. */
final class Segment implements Closeable {
    private final long number;
    private final WritableFile file;
    private final int salt;
    private final long preparedBytes;
    private long position = SegmentFormat.FIRST_FRAME;

    Segment(long number, WritableFile file, int salt, long preparedBytes) {
        this.number = number;
        this.file = file;
        this.salt = salt;
        this.preparedBytes = preparedBytes;
    }

    long number() {
        return number;
    }

    long position() {
        return position;
    }

    /** What can be appended before the file has to grow, which is allowed but slower. */
    long room() {
        return preparedBytes - position;
    }

    boolean isHalfFull() {
        return room() < preparedBytes / 2;
    }

    /** The tag of a frame that will start that many bytes after the present position. */
    int tagAhead(int bytes) {
        return SegmentFormat.tag(salt, position + bytes);
    }

    void append(byte[] bytes, int length) throws IOException {
        file.write(position, bytes, 0, length);
        position += length;
    }

    void sync() throws IOException {
        file.sync();
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
