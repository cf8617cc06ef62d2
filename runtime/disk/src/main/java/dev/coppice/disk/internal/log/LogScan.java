package dev.coppice.disk.internal.log;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.log.SegmentFormat.Frame;
import dev.coppice.storage.Commit;
import dev.coppice.support.IoErrors;
import java.io.IOException;
import java.util.NavigableSet;
import org.jspecify.annotations.Nullable;

/** One pass of a {@link Recovery} through the segments. */
final class LogScan {
    /** Hears of damage. If it returns, the scan goes on. */
    interface DamageHandler {
        void accept(DamageException damage) throws DamageException;

        /** Hears that the rest of a segment cannot be read, as at a bad sector. */
        default void unreadable(String file, IOException failure) throws IOException {
            accept(
                    failure instanceof DamageException damage
                            ? damage
                            : new DamageException(file + " cannot be read to its end: " + IoErrors.describe(failure)));
        }
    }

    /** Keeps a failed read apart from damage, since trying again may help. */
    static final DamageHandler FAIL = new DamageHandler() {
        @Override
        public void accept(DamageException damage) throws DamageException {
            throw damage;
        }

        @Override
        public void unreadable(String file, IOException failure) throws IOException {
            throw failure;
        }
    };

    private final Folder folder;
    private final long crossGapsUpTo;
    private final DamageHandler onDamage;

    /** After the last commit that was taken. */
    private LogPosition end;

    private long lastSynced;

    /** @param crossGapsUpTo the scan goes on after missing commits up to this one, and ends at any others */
    LogScan(Folder folder, LogPosition start, long crossGapsUpTo, DamageHandler onDamage) {
        this.folder = folder;
        this.end = start;
        this.crossGapsUpTo = crossGapsUpTo;
        this.onDamage = onDamage;
    }

    long lastCommit() {
        return end.commit();
    }

    /** The last commit that any frame shows to have been synced, the frames beyond the end included. */
    long lastSynced() {
        return lastSynced;
    }

    /** @param replay is given the commits, which are not even decoded if it is null */
    void run(Recovery.@Nullable Replay replay) throws IOException {
        LogPosition start = end;
        NavigableSet<Long> segments = SegmentFormat.numbersIn(folder).tailSet(start.segment(), true);
        if (segments.isEmpty() && start.offset() > SegmentFormat.FIRST_FRAME) {
            onDamage.accept(missingSegment(start.segment()));
        }
        long expected = start.segment();
        for (long segment : segments) {
            if (segment != expected) {
                onDamage.accept(missingSegment(expected));
            }
            expected = segment + 1;
            try (SegmentReader reader = new SegmentReader(folder, segment)) {
                long offset = segment == start.segment() ? start.offset() : SegmentFormat.FIRST_FRAME;
                readSegment(reader, segment, offset, replay);
            } catch (IOException failure) {
                onDamage.unreadable(locate(segment), failure);
            }
        }
        if (lastSynced > end.commit()) {
            onDamage.accept(missingUpTo(lastSynced));
        }
    }

    private void readSegment(SegmentReader reader, long segment, long offset, Recovery.@Nullable Replay replay)
            throws IOException {
        for (Frame frame = reader.find(offset); frame != null; frame = reader.find(frame.end())) {
            lastSynced = Math.max(lastSynced, frame.synced());
            long before = frame.commit() - 1;
            boolean isNext = before == end.commit() || (before > end.commit() && before <= crossGapsUpTo);
            Frame last = frame.isFirst() && isNext ? lastFrameOf(frame, reader) : null;
            if (last != null) {
                if (before > end.commit()) {
                    onDamage.accept(missingUpTo(before));
                }
                end = new LogPosition(frame.commit(), segment, last.end());
                Commit commit = replay == null ? null : decode(reader, frame);
                if (replay != null && commit != null) {
                    replay.accept(commit, end);
                }
                frame = last;
            }
        }
    }

    private static @Nullable Frame lastFrameOf(Frame first, SegmentReader reader) throws IOException {
        Frame frame = first;
        while (frame != null && !frame.isLast()) {
            frame = reader.continuation(frame);
        }
        return frame;
    }

    private @Nullable Commit decode(SegmentReader reader, Frame first) throws IOException {
        try {
            return reader.readCommit(first, end.offset());
        } catch (IllegalArgumentException malformed) {
            onDamage.accept(new DamageException(locate(end.segment()), first.offset(), "" + malformed.getMessage()));
            return null;
        }
    }

    private DamageException missingUpTo(long commit) {
        long first = end.commit() + 1;
        String commits = first == commit ? "commit " + first : "the commits from " + first + " to " + commit;
        return new DamageException(
                locate(end.segment()),
                end.offset(),
                commits + " had been synced, and cannot be read there or further on");
    }

    private DamageException missingSegment(long segment) {
        return new DamageException(locate(segment) + " is missing, with the commits that it held");
    }

    private String locate(long segment) {
        return folder.locate(SegmentFormat.fileName(segment));
    }
}
