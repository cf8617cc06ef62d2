package dev.coppice.disk.internal.log;

import static java.util.Objects.requireNonNull;

import dev.coppice.storage.Commit;
import dev.coppice.support.ByteWriter;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cuts commits into frames, through one small buffer. A batch that fits the buffer is one write. */
final class FrameWriter {
    /** Room for a frame's header and the numbers that follow it, which are never split. */
    private static final int SLACK = 64;

    private final ByteWriter buffer = new ByteWriter(SegmentFormat.LARGEST_FRAME);

    private @Nullable Segment segment;
    private long synced;
    private long commit;
    private int frameStart;
    private int flags;

    /** Appends the commits, with the number of the last one that is known to be durable. */
    void append(Segment target, List<Commit> commits, long lastSynced) throws IOException {
        begin(target, lastSynced);
        for (Commit each : commits) {
            if (room() < SLACK) {
                flush();
            }
            commit = each.number();
            startFrame(SegmentFormat.FIRST);
            CommitFormat.write(each, this);
            SegmentFormat.endFrame(buffer, frameStart, flags | SegmentFormat.LAST);
        }
        flush();
    }

    void appendMarker(Segment target, long lastSynced) throws IOException {
        begin(target, lastSynced);
        commit = lastSynced;
        startFrame(0);
        SegmentFormat.endFrame(buffer, frameStart, flags);
        flush();
    }

    void writeNumber(int number) throws IOException {
        if (room() < SLACK) {
            continueInNextFrame();
        }
        buffer.writeLength(number);
    }

    void writeSized(byte[] bytes) throws IOException {
        writeNumber(bytes.length);
        for (int done = 0; done < bytes.length; ) {
            if (room() == 0) {
                continueInNextFrame();
            }
            int part = Math.min(room(), bytes.length - done);
            buffer.write(bytes, done, part);
            done += part;
        }
    }

    private void begin(Segment target, long lastSynced) {
        segment = target;
        synced = lastSynced;
        buffer.clear();
    }

    private void startFrame(int firstFlag) {
        frameStart = buffer.size();
        flags = firstFlag;
        SegmentFormat.startFrame(buffer, requireNonNull(segment).tagAhead(frameStart), commit, synced);
    }

    private void continueInNextFrame() throws IOException {
        SegmentFormat.endFrame(buffer, frameStart, flags);
        flush();
        startFrame(0);
    }

    private void flush() throws IOException {
        requireNonNull(segment).append(buffer.array(), buffer.size());
        buffer.clear();
    }

    private int room() {
        return SegmentFormat.LARGEST_FRAME - buffer.size();
    }
}
