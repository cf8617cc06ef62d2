package dev.coppice.disk.internal.log;

/**
 * The place in the log that follows a commit.
 *
 * @param commit the number of the last commit before this place
 */
public record LogPosition(long commit, long segment, long offset) {
    /** About what a commit takes in the log, apart from its writes. */
    public static final long COMMIT_OVERHEAD = SegmentFormat.FRAME_HEADER_BYTES;

    /** The start of a segment, which need not exist yet. */
    public static LogPosition startOf(long segment, long commit) {
        return new LogPosition(commit, segment, SegmentFormat.FIRST_FRAME);
    }
}
