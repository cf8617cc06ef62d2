package dev.coppice.disk.internal;

import dev.coppice.disk.internal.io.DiskFullException;
import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.log.RedoLog;
import dev.coppice.disk.internal.merge.Merger;
import dev.coppice.storage.Commit;
import dev.coppice.storage.StoredNode;
import java.io.IOException;
import java.util.List;

/**
 * Decides whether the disk has room for a batch of commits, and makes room if it can. Only the committing thread uses this.
 *
 * <p>Invariant: on a full disk only those batches pass that will free space. They take some first, in the log and as
 * tombstones, and that is got back before too little is left to clean a table.
 */
final class Admission {
    /** The disk is asked for its space after commits that add up to this fraction of a table. */
    private static final int LOOKS_PER_TABLE = 8;

    /** The log is worth replacing at this fraction of a table, and a sweep is worth repeating after such removals. */
    private static final int WORTHWHILE_FRACTION = 4;

    private final DiskSpace space;
    private final RedoLog log;
    private final Checkpointer checkpointer;
    private final Merger merger;
    private final NodeReader reader;

    private long bytesUntilLook;
    private long bytesUntilSweep;

    Admission(DiskSpace space, RedoLog log, Checkpointer checkpointer, Merger merger, NodeReader reader) {
        this.space = space;
        this.log = log;
        this.checkpointer = checkpointer;
        this.merger = merger;
        this.reader = reader;
    }

    /** @throws DiskFullException if the commits are refused */
    void admit(List<Commit> commits, long nodeBytes) throws IOException {
        long bytes = nodeBytes + LogPosition.COMMIT_OVERHEAD * commits.size();
        bytesUntilLook -= bytes;
        if (bytesUntilLook < 0 || (space.isFull() && !mainlyRemoves(commits))) {
            look(commits, bytes);
        }
        bytesUntilSweep -= bytes;
    }

    private void look(List<Commit> commits, long bytes) throws IOException {
        if (!space.hasRoomFor(bytes) && !makeRoomFor(bytes)) {
            if (!mainlyRemoves(commits)) {
                throw new DiskFullException("free some space, or remove nodes, and writes resume");
            }
            sweepIfDue(bytes);
            space.provideForRemovals();
        }
        bytesUntilLook = space.tableBytes() / LOOKS_PER_TABLE;
    }

    private boolean makeRoomFor(long bytes) throws IOException {
        try {
            space.review();
            if (!space.hasRoomFor(bytes)) {
                reclaim();
                space.review();
            }
            return space.hasRoomFor(bytes);
        } catch (DiskFullException stillFull) {
            return false;
        }
    }

    private void reclaim() throws IOException {
        log.deleteSpares();
        // A checkpoint does not free the segment that is being written, and on a full disk no other follows it.
        if (log.liveBytes() > space.tableBytes() / WORTHWHILE_FRACTION) {
            checkpointer.replaceLog();
        } else {
            checkpointer.writeAll();
        }
        log.deleteSpares();
        merger.reclaim();
    }

    /** Removals that are spread thinly leave no table dead enough for {@link Merger#reclaim}, yet their tombstones add up. */
    private void sweepIfDue(long bytes) throws IOException {
        if (bytesUntilSweep <= 0 && space.isNearlyUsedUpBy(bytes)) {
            bytesUntilSweep = space.tableBytes() / WORTHWHILE_FRACTION;
            try {
                merger.sweep();
            } catch (DiskFullException noRoomEvenForThat) {
                // The removal may still fit in the log, and may leave a table with nothing to copy.
            }
        }
    }

    /** Says whether they remove twice what they write besides, as triggers do. That rules out moves and indexed updates. */
    private boolean mainlyRemoves(List<Commit> commits) throws IOException {
        List<Commit.Write> writes =
                commits.stream().flatMap(commit -> commit.writes().stream()).toList();
        long toRemove = 0;
        for (Commit.Write write : writes) {
            if (write.kind() != Commit.Kind.REMOVE) {
                toRemove += 2 * ((long) write.path().length() + write.attributes().length);
            }
        }
        for (Commit.Write write : writes) {
            if (toRemove > 0 && write.kind() == Commit.Kind.REMOVE) {
                StoredNode removed = reader.read(write.path());
                toRemove -= removed == null ? 0 : (long) write.path().length() + removed.attributes().length;
            }
        }
        return toRemove <= 0;
    }
}
