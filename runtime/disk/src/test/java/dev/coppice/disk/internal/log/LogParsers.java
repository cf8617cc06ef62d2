package dev.coppice.disk.internal.log;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.SimulatedDisk;
import dev.coppice.support.ByteWriter;
import java.io.IOException;
import java.util.Arrays;

/** The log's parsers, for the fuzzer. */
public final class LogParsers {
    private static final int SALT = 7;

    private LogParsers() {}

    /** Reads the input as a segment's frames, and then as a commit whose frame has the right checksum. */
    public static void parse(byte[] input) {
        SegmentFormat.readSalt(input, 1);
        SegmentFormat.readFrame(input, 0, input.length, 0, 0);
        ByteWriter segment = new ByteWriter(SegmentFormat.FIRST_FRAME);
        segment.write(
                Arrays.copyOf(SegmentFormat.header(1, SALT), SegmentFormat.FIRST_FRAME), 0, SegmentFormat.FIRST_FRAME);
        SegmentFormat.startFrame(segment, SegmentFormat.tag(SALT, SegmentFormat.FIRST_FRAME), 1, 0);
        segment.write(input, 0, Math.min(input.length, SegmentFormat.LARGEST_FRAME / 2));
        SegmentFormat.endFrame(segment, SegmentFormat.FIRST_FRAME, SegmentFormat.FIRST | SegmentFormat.LAST);
        SimulatedDisk disk = new SimulatedDisk();
        disk.put(SegmentFormat.fileName(1), segment.finish());
        try {
            Recovery.verify(disk, LogPosition.startOf(1, 0)).replay((commit, end) -> {});
        } catch (DamageException refusal) {
            throw new IllegalArgumentException(refusal);
        } catch (IOException failure) {
            throw new AssertionError(failure);
        }
    }

    /** One creation of /a/b. */
    public static byte[] sample() {
        return new byte[] {1, 1, 0, 2, 1, 'a', 1, 'b', 3, 1, 2, 3};
    }
}
