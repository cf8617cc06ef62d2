package dev.coppice.disk.internal;

import dev.coppice.storage.Commit;
import dev.coppice.support.ByteWriter;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Appends commits to the live segment. Its caller lets in one thread at a time.
 *
 * <p>Invariant: nothing is appended behind bytes of unknown fate. After a failed sync the kernel may have dropped the
 * pages and still report success next time, and the same goes for what an earlier process left. Such a log is
 * <em>suspect</em>: it takes no more appends until a checkpoint has written its commits anew and it has been discarded.
 */
final class RedoLog {
    private static final int BUFFER_BYTES = 256 << 10;

    private final Segments segments;
    private final int sparesToKeep;

    private ByteWriter buffer = new ByteWriter(BUFFER_BYTES);
    private Segments.@Nullable Open current;
    private long position;

    private long written;
    private long synced;

    /** The last commit that some record in the log shows to be synced. */
    private long shownSynced;

    private volatile boolean suspect;
    private long syncs;

    RedoLog(Segments segments, long lastCommit, int sparesToKeep) {
        this.segments = segments;
        this.sparesToKeep = sparesToKeep;
        this.written = lastCommit;
        this.synced = lastCommit;
        this.shownSynced = lastCommit;
        this.suspect = !segments.live().isEmpty();
    }

    boolean isSuspect() {
        return suspect;
    }

    /** Writes the commits in one go, and returns how many bytes they took. */
    int append(List<Commit> commits, boolean sync) throws IOException {
        if (suspect) {
            throw new IOException("an earlier write or sync of the log failed");
        }
        boolean appended = false;
        try {
            buffer.clear();
            for (Commit commit : commits) {
                LogFormat.writeRecord(buffer, commit);
            }
            Segments.Open segment = current;
            if (segment == null || position + buffer.size() > segment.size()) {
                segment = startSegment();
            }
            writeBuffer(segment);
            long last = commits.get(commits.size() - 1).number();
            if (sync) {
                syncUpTo(segment, last);
            }
            written = last;
            appended = true;
            return buffer.size();
        } finally {
            suspect = !appended;
            if (buffer.array().length > BUFFER_BYTES) {
                buffer = new ByteWriter(BUFFER_BYTES);
            }
        }
    }

    /** Syncs what is not yet synced, and notes that in the log, so that damage to the last commits shows too. */
    void settle() throws IOException {
        Segments.Open segment = current;
        if (segment == null || suspect) {
            return;
        }
        try {
            syncUpTo(segment, written);
            if (shownSynced < synced && position + LogFormat.RECORD_HEADER <= segment.size()) {
                buffer.clear();
                LogFormat.writeRecord(buffer, new Commit(synced, List.of()));
                writeBuffer(segment);
            }
        } catch (IOException failure) {
            suspect = true;
            throw failure;
        }
    }

    /** Recycles the segments that a checkpoint up to that commit has made needless. */
    void release(long checkpoint) throws IOException {
        if (suspect && checkpoint == written) {
            discard(sparesToKeep);
        } else {
            segments.retireBefore(checkpoint + 1, sparesToKeep);
        }
    }

    /** Gives up every segment. All commits must be in a checkpoint. */
    void discard(int spares) throws IOException {
        closeSegment();
        segments.retireAll(spares);
        synced = written;
        shownSynced = written;
        suspect = false;
    }

    void closeSegment() throws IOException {
        Segments.Open closing = current;
        current = null;
        if (closing != null) {
            closing.file().close();
        }
    }

    void addStatistics(Map<String, Long> statistics) {
        statistics.put("log.syncs", syncs);
        statistics.put("log.files", (long) segments.fileCount());
    }

    private Segments.Open startSegment() throws IOException {
        if (current != null) {
            syncUpTo(current, written);
            closeSegment();
        }
        current = segments.start(written + 1, buffer.size());
        position = LogFormat.FIRST_RECORD;
        return current;
    }

    private void writeBuffer(Segments.Open segment) throws IOException {
        LogFormat.finishRecords(buffer, synced, segment.salt());
        segment.file().write(position, buffer.array(), buffer.size());
        position += buffer.size();
        shownSynced = synced;
    }

    private void syncUpTo(Segments.Open segment, long commit) throws IOException {
        if (synced < commit) {
            segment.file().sync();
            synced = commit;
            syncs++;
        }
    }
}
