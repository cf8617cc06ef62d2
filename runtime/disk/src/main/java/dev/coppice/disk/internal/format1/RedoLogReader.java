package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Pattern;

/**
 * One reading of the commits that format 1's redo log has beyond the last checkpoint.
 *
 * <p>The log ends at the first record that is not whole, but only if a crash can explain that. A segment was synced
 * before the next one started, so a gap before a later segment is damage; so is a gap that a later record shows to have
 * been synced.
 */
final class RedoLogReader {
    /** A segment is named by its first commit. */
    private static final Pattern SEGMENT = Pattern.compile("[0-8][0-9]{18}\\.log");

    private static final long OPEN_END = Long.MAX_VALUE;

    private final Folder folder;
    private final DamageListener listener;
    private final Segment.Writes writes;
    private long last;

    RedoLogReader(Folder folder, DamageListener listener, Segment.Writes writes) {
        this.folder = folder;
        this.listener = listener;
        this.writes = writes;
    }

    /** Hands on the writes after the checkpoint, or all if that is unknown, and returns the number of the last commit. */
    long replay(OptionalLong checkpoint) throws IOException {
        List<String> names = folder.list().stream()
                .filter(SEGMENT.asMatchPredicate())
                .sorted()
                .toList();
        last = checkpoint.orElse(names.isEmpty() ? 0 : firstCommitOf(names.get(0)) - 1);
        for (int i = 0; i < names.size(); i++) {
            String name = names.get(i);
            long first = firstCommitOf(name);
            long end = i + 1 < names.size() ? firstCommitOf(names.get(i + 1)) : OPEN_END;
            if (end > last + 1) {
                skipTo(first, name, 0);
                try (ReadableFile file = folder.read(name)) {
                    replay(new Segment(file, first), name, end);
                }
            }
        }
        return last;
    }

    /** Replays a segment, which holds the commits from its name up to but without {@code end}. */
    private void replay(Segment segment, String name, long end) throws IOException {
        if (!segment.hasWholeHeader()) {
            report(name, 0, "the header is not whole");
        }
        long offset = Segment.FIRST_RECORD;
        while (last + 1 < end) {
            Segment.Frame frame = segment.frameAt(offset);
            if (frame == null) {
                if (end == OPEN_END && !provesSynced(segment, offset, last + 1)) {
                    return;
                }
                frame = segment.firstFrameFrom(offset);
            }
            if (frame == null) {
                skipTo(end, name, offset);
                return;
            }
            skipTo(frame.isMarker() ? frame.commit() + 1 : frame.commit(), name, offset);
            if (frame.commit() > last) {
                last = frame.commit();
                try {
                    segment.readWrites(frame, writes);
                } catch (Malformed damage) {
                    report(name, frame.start(), String.valueOf(damage.getMessage()));
                }
            }
            offset = frame.end();
        }
    }

    /** Reports the commits before that one that have not been read, if there are any. */
    private void skipTo(long commit, String name, long offset) throws IOException {
        if (commit > last + 1) {
            String lost = commit == last + 2
                    ? "commit " + (last + 1) + " is"
                    : "commits " + (last + 1) + " to " + (commit - 1) + " are";
            report(name, offset, lost + " missing");
            last = commit - 1;
        }
    }

    private void report(String name, long offset, String what) throws IOException {
        listener.damaged(folder.locate(name) + " is damaged at offset " + offset + ": " + what);
    }

    private static boolean provesSynced(Segment segment, long offset, long commit) throws IOException {
        Segment.Frame frame = segment.firstFrameFrom(offset);
        while (frame != null && frame.synced() < commit) {
            frame = segment.firstFrameFrom(frame.end());
        }
        return frame != null;
    }

    private static long firstCommitOf(String name) {
        return Long.parseLong(name.substring(0, name.indexOf('.')));
    }
}
