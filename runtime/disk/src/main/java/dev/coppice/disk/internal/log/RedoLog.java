package dev.coppice.disk.internal.log;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.disk.internal.io.Closeables;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.storage.Commit;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Appends commits to the live segment. One thread at a time appends, beside a background thread that syncs and prepares
 * the next segment. An append waits for neither: if the next segment is not ready, the present one grows.
 *
 * <p>Invariant: nothing is appended behind bytes of unknown fate. After a failed sync the kernel may have dropped the
 * pages and still report success next time, and the same goes for what an earlier process left. Such a log is
 * <em>suspect</em>: it takes no appends until a checkpoint has written its commits anew and it has been discarded.
 */
public final class RedoLog implements Closeable {
    private final Segments segments;
    private final Runnable askForUpkeep;

    /**
     * Held across a sync. The kernel reports a failure only once, so of two syncs at a time one could miss it. Taken
     * before {@link #appending}.
     */
    private final ReentrantLock syncing = new ReentrantLock();

    /** Held to write, and never across a sync or the preparation of a segment. */
    private final ReentrantLock appending = new ReentrantLock();

    @GuardedBy("appending")
    private final FrameWriter frames = new FrameWriter();

    /** Segments before the current one that are still open, each with its last commit. */
    @GuardedBy("appending")
    private final Map<Segment, Long> filled = new LinkedHashMap<>();

    @GuardedBy("appending")
    private long written;

    /** The last commit that some frame shows to be synced. */
    @GuardedBy("appending")
    private long shownSynced;

    // Written under a lock. They are volatile for the checks that come before it, and for statistics.
    private volatile @Nullable Segment current;
    private volatile long synced;
    private volatile boolean suspect;
    private volatile boolean wantsSegment;
    private final LongAdder syncs = new LongAdder();

    /**
     * Opens the log after a checkpoint, and changes no file. It is suspect if an earlier process left segments.
     *
     * @param askForUpkeep has {@link #prepareIfWanted} called soon, on another thread
     */
    public RedoLog(Folder folder, LogPosition checkpoint, int segmentBytes, int spares, Runnable askForUpkeep)
            throws IOException {
        this.segments = new Segments(folder, checkpoint.segment(), segmentBytes, spares);
        this.askForUpkeep = askForUpkeep;
        this.written = checkpoint.commit();
        this.synced = checkpoint.commit();
        this.shownSynced = checkpoint.commit();
        this.suspect = segments.hasLive();
    }

    /** Says whether a file of that name is a segment, live or spare. */
    public static boolean isSegment(String fileName) {
        return SegmentFormat.NAME.matcher(fileName).matches();
    }

    public boolean isSuspect() {
        return suspect;
    }

    /** Says whether a recovery would have any segment to read. */
    public boolean hasLiveSegments() {
        return segments.hasLive();
    }

    /** The size of the segments that are not spares. */
    public long liveBytes() throws IOException {
        return segments.liveBytes();
    }

    public long syncs() {
        return syncs.sum();
    }

    /** Says whether {@link #prepareFirst} must come before the next append. */
    public boolean needsFirstSegment() {
        return current == null;
    }

    public void prepareFirst() throws IOException {
        segments.prepareIf(() -> !suspect);
    }

    /**
     * Writes the commits, and returns the position after them. After any throw the log is suspect.
     *
     * @param expectedBytes about what they will take
     */
    public LogPosition append(List<Commit> commits, long expectedBytes) throws IOException {
        boolean appended = false;
        appending.lock();
        try {
            checkNotSuspect();
            Segment segment = segmentFor(expectedBytes);
            shownSynced = synced;
            frames.append(segment, commits, shownSynced);
            written = commits.get(commits.size() - 1).number();
            if (segment.isHalfFull() && !wantsSegment) {
                wantsSegment = true;
                askForUpkeep.run();
            }
            LogPosition end = new LogPosition(written, segment.number(), segment.position());
            appended = true;
            return end;
        } finally {
            if (!appended) {
                suspect = true;
            }
            appending.unlock();
        }
    }

    /** Makes every append so far durable. After any throw the log is suspect. */
    public void sync() throws IOException {
        boolean done = false;
        syncing.lock();
        try {
            checkNotSuspect();
            syncAppends();
            done = true;
        } finally {
            if (!done) {
                suspect = true;
            }
            syncing.unlock();
        }
    }

    /** Syncs, and notes that in the log, so that damage to the last commits shows too. A suspect log is left alone. */
    public void settle() throws IOException {
        syncing.lock();
        try {
            if (!suspect) {
                sync();
                appendMarker();
            }
        } finally {
            syncing.unlock();
        }
    }

    /** Prepares the next segment, if the current one is half full. A failure harms nothing. */
    public void prepareIfWanted() throws IOException {
        segments.prepareIf(() -> wantsSegment && !suspect);
    }

    /** Gives up the segments before the position of a durable checkpoint. */
    public void release(LogPosition checkpoint) throws IOException {
        closeSegments(checkpoint.segment());
        segments.releaseBefore(checkpoint.segment());
    }

    /**
     * Ends appends, and returns a position beyond every segment. Once a checkpoint with that position is durable,
     * {@link #restartAt} lets appends go on there.
     */
    public LogPosition abandon(long lastCommit) {
        suspect = true;
        return LogPosition.startOf(segments.unusedNumber(), lastCommit);
    }

    /** Gives up every segment, and trusts the log again. */
    public void restartAt(LogPosition checkpoint) throws IOException {
        closeSegments(Long.MAX_VALUE);
        segments.restartAt(checkpoint.segment());
        syncing.lock();
        appending.lock();
        try {
            written = checkpoint.commit();
            synced = written;
            shownSynced = written;
            wantsSegment = false;
            suspect = false;
        } finally {
            appending.unlock();
            syncing.unlock();
        }
    }

    /** Deletes the files that wait to be used again. */
    public void deleteSpares() throws IOException {
        segments.deleteSpares();
    }

    /** Closes the files, with no sync. */
    @Override
    public void close() throws IOException {
        try (Closeable prepared = segments::closePrepared) {
            closeSegments(Long.MAX_VALUE);
        }
    }

    @GuardedBy("appending")
    private Segment segmentFor(long bytes) throws IOException {
        Segment segment = current;
        Segment next = segment == null || segment.room() < bytes ? segments.takePrepared() : null;
        if (next != null) {
            if (segment != null) {
                filled.put(segment, written);
            }
            current = next;
            wantsSegment = false;
            return next;
        }
        if (segment == null) {
            throw new IOException("the log has no segment");
        }
        return segment;
    }

    @GuardedBy("syncing")
    private void syncAppends() throws IOException {
        List<Segment> unsynced = new ArrayList<>(2);
        long upTo;
        appending.lock();
        try {
            upTo = written;
            if (upTo == synced) {
                return;
            }
            filled.forEach((segment, lastCommit) -> {
                if (lastCommit > synced) {
                    unsynced.add(segment);
                }
            });
            unsynced.add(requireNonNull(current));
        } finally {
            appending.unlock();
        }
        for (Segment segment : unsynced) {
            segment.sync();
            syncs.increment();
        }
        synced = upTo;
    }

    private void appendMarker() throws IOException {
        appending.lock();
        try {
            Segment segment = current;
            if (!suspect && segment != null && shownSynced < synced) {
                shownSynced = synced;
                frames.appendMarker(segment, shownSynced);
            }
        } catch (IOException failure) {
            suspect = true;
            throw failure;
        } finally {
            appending.unlock();
        }
    }

    /** Closes the open segments below a number, once no sync is using them. */
    private void closeSegments(long below) throws IOException {
        List<Segment> closing;
        syncing.lock();
        appending.lock();
        try {
            Segment segment = current;
            if (segment != null && segment.number() < below) {
                filled.put(segment, written);
                current = null;
            }
            closing = filled.keySet().stream()
                    .filter(each -> each.number() < below)
                    .toList();
            filled.keySet().removeAll(Set.copyOf(closing));
        } finally {
            appending.unlock();
            syncing.unlock();
        }
        Closeables.closeAll(closing);
    }

    private void checkNotSuspect() throws IOException {
        if (suspect) {
            throw new IOException("an earlier write or sync of the log failed");
        }
    }
}
