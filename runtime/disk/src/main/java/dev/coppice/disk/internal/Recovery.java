package dev.coppice.disk.internal;

import dev.coppice.storage.Commit;
import dev.coppice.store.StorageException;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/**
 * Reads back the commits that the last checkpoint lacks. It changes no file.
 *
 * <p>The log ends at the first record that is not whole, but only if a crash can explain that. A segment is synced
 * before the next one starts, so a gap before a later segment is damage; so is a gap that a later record shows to have
 * been synced.
 */
final class Recovery {
    private final Segments segments;
    private final Consumer<Commit> replay;
    private long last;

    Recovery(Segments segments, long checkpoint, Consumer<Commit> replay) {
        this.segments = segments;
        this.replay = replay;
        this.last = checkpoint;
    }

    /** Replays the commits after the checkpoint, and returns the number of the last. */
    long run() throws IOException {
        List<Long> live = segments.live();
        for (int i = 0; i < live.size(); i++) {
            long first = live.get(i);
            long end = i + 1 < live.size() ? live.get(i + 1) : Long.MAX_VALUE;
            if (first > last + 1) {
                throw damage(first, 0, "commits " + (last + 1) + " to " + (first - 1) + " are missing before it");
            }
            if (end > last + 1) {
                replaySegment(first, end);
            }
        }
        return last;
    }

    private void replaySegment(long first, long end) throws IOException {
        byte[] segment = segments.read(first);
        int salt = LogFormat.readSalt(segment, first).orElseThrow(() -> damage(first, 0, "the header is not whole"));
        int offset = LogFormat.FIRST_RECORD;
        for (long expected = first; expected < end; ) {
            LogFormat.Frame frame = LogFormat.readFrame(segment, offset, salt);
            if (frame == null) {
                if (end != Long.MAX_VALUE || LogFormat.provesSynced(segment, offset, salt, expected)) {
                    throw damage(first, offset, "commit " + expected + " is not whole, yet later ones are");
                }
                return;
            }
            if (!frame.isMarker()) {
                if (frame.commit() != expected++) {
                    throw damage(first, offset, "commit " + frame.commit() + " is out of order");
                }
                if (frame.commit() > last) {
                    replay.accept(decode(segment, frame, first));
                    last = frame.commit();
                }
            }
            offset = frame.end();
        }
    }

    private Commit decode(byte[] segment, LogFormat.Frame frame, long first) {
        try {
            return LogFormat.readCommit(segment, frame);
        } catch (IllegalArgumentException malformed) {
            throw damage(first, frame.start(), String.valueOf(malformed.getMessage()));
        }
    }

    private StorageException damage(long segment, int offset, String what) {
        return new StorageException(segments.locate(segment) + " is damaged at offset " + offset + ": " + what
                + "; the log is left as it is, so keep a copy and restore from a backup");
    }
}
