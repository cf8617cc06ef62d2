package dev.coppice.disk.internal.log;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.storage.Commit;
import java.io.IOException;
import java.util.NavigableSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads back the commits after a checkpoint. It changes no file.
 *
 * <p>The log ends before the first commit that is not whole, but only if a power cut can explain that. A cut may lose
 * any unsynced bytes and keep later ones. It cannot lose a commit that a later frame shows to have been synced: that is
 * damage, and so is a missing segment. A first pass finds out which it is, and a second replays.
 */
public final class Recovery {
    /** Takes the commits in order. */
    public interface Replay {
        /** Takes a commit, and the position at which the log goes on after it. */
        void accept(Commit commit, LogPosition end) throws IOException;
    }

    private final Folder folder;
    private final LogPosition start;
    private final boolean hasCommits;

    private Recovery(Folder folder, LogPosition start, boolean hasCommits) {
        this.folder = folder;
        this.start = start;
        this.hasCommits = hasCommits;
    }

    /**
     * Makes the first pass through the log after a position.
     *
     * @throws DamageException if the log after that position is damaged
     */
    public static Recovery verify(Folder folder, LogPosition start) throws IOException {
        LogScan scan = new LogScan(folder, start, 0, LogScan.FAIL);
        scan.run(null);
        return new Recovery(folder, start, scan.lastCommit() > start.commit());
    }

    public void replay(Replay replay) throws IOException {
        if (hasCommits) {
            new LogScan(folder, start, 0, LogScan.FAIL).run(replay);
        }
    }

    /**
     * Replays every sound commit, those beyond damage too, and describes what is lost.
     *
     * @param start the checkpoint, or null if that is lost. Then the log is read from the oldest commit that it has.
     */
    public static void salvage(Folder folder, @Nullable LogPosition start, Replay replay, Consumer<String> lost)
            throws IOException {
        LogPosition from = start == null ? oldest(folder) : start;
        LogScan survey = new LogScan(folder, from, 0, damage -> {});
        survey.run(null);
        new LogScan(folder, from, survey.lastSynced(), damage -> lost.accept(damage.toSentence())).run(replay);
    }

    /** The start of the newest series of segments that has no gap, which the checkpoint was in. */
    private static LogPosition oldest(Folder folder) throws IOException {
        NavigableSet<Long> segments = SegmentFormat.numbersIn(folder);
        long first = segments.isEmpty() ? 1 : segments.last();
        while (segments.contains(first - 1)) {
            first--;
        }
        for (long segment : segments.tailSet(first)) {
            try (SegmentReader reader = new SegmentReader(folder, segment)) {
                SegmentFormat.Frame frame = reader.find(SegmentFormat.FIRST_FRAME);
                if (frame != null) {
                    return LogPosition.startOf(first, frame.commit() - 1);
                }
            } catch (IOException reportedByTheScan) {
                // The next segment may tell.
            }
        }
        return LogPosition.startOf(first, 0);
    }
}
