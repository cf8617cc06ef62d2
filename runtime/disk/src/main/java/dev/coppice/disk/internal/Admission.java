package dev.coppice.disk.internal;

import dev.coppice.disk.internal.io.DiskFullException;
import dev.coppice.disk.internal.merge.Room;
import dev.coppice.storage.Commit;
import java.io.IOException;
import java.util.List;

/**
 * Decides whether the disk has room for a batch of commits. When it is full, batches that remove nodes still pass, since
 * they are the way out. Only the committing thread uses this.
 */
final class Admission {
    /** The disk is asked for its space after commits that add up to this fraction of a table. */
    private static final int LOOKS_PER_TABLE = 8;

    /** What a removal may write besides, as its triggers and indexes do. */
    private static final int MOST_BESIDE_REMOVAL = 64 << 10;

    private final DiskSpace space;
    private final Room.Work reclaim;

    private long bytesUntilLook;

    /** @param reclaim frees all the space that the store itself can */
    Admission(DiskSpace space, Room.Work reclaim) {
        this.space = space;
        this.reclaim = reclaim;
    }

    /** @throws DiskFullException if the commits are refused */
    void admit(List<Commit> commits, long bytes) throws IOException {
        bytesUntilLook -= bytes;
        if (bytesUntilLook >= 0 && (!space.isFull() || mainlyRemoves(commits))) {
            return;
        }
        if (!space.hasRoomFor(bytes) && !makeRoomFor(bytes)) {
            if (!mainlyRemoves(commits)) {
                throw new DiskFullException("free some space, or remove nodes, and writes resume");
            }
            space.provideForRemovals();
        }
        bytesUntilLook = space.tableBytes() / LOOKS_PER_TABLE;
    }

    private boolean makeRoomFor(long bytes) throws IOException {
        try {
            space.review();
            if (!space.hasRoomFor(bytes)) {
                reclaim.run();
                space.review();
            }
            return space.hasRoomFor(bytes);
        } catch (DiskFullException stillFull) {
            return false;
        }
    }

    private static boolean mainlyRemoves(List<Commit> commits) {
        boolean removes = false;
        long written = 0;
        for (Commit commit : commits) {
            for (Commit.Write write : commit.writes()) {
                removes |= write.kind() == Commit.Kind.REMOVE;
                written += write.attributes().length;
            }
        }
        return removes && written <= MOST_BESIDE_REMOVAL;
    }
}
