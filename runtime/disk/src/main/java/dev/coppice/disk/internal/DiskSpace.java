package dev.coppice.disk.internal;

import dev.coppice.disk.internal.folder.Reserve;
import dev.coppice.disk.internal.io.DiskFullException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.merge.Room;
import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.disk.internal.run.TableSizes;
import java.io.IOException;

/**
 * Keeps enough of the disk free that the store can always get space back: room for a checkpoint of the memtables, for
 * one table of a merge, and for the {@link Reserve}.
 */
final class DiskSpace implements Room {
    private static final int RESERVED_TABLES = 2;

    /** With less than this fraction of a table left for commits, the disk counts as full. */
    private static final int LEAST_FREE_FRACTION = 8;

    private final Folder folder;
    private final Reserve reserve;
    private final Catalog catalog;
    private final Memtables memtables;
    private final TableSizes sizes;

    /** The outcome of the last look at the disk, whichever thread took it. */
    private volatile boolean full;

    DiskSpace(Folder folder, Catalog catalog, Memtables memtables, TableSizes sizes) throws IOException {
        this.folder = folder;
        this.reserve = new Reserve(folder);
        this.catalog = catalog;
        this.memtables = memtables;
        this.sizes = sizes;
    }

    @Override
    public int tableBytes() {
        return sizes.forStoreOf(catalog.runs().bytes());
    }

    /** While the reserve is given up, half of it stays set aside for cleaning. */
    @Override
    public long spareBytes() {
        return unpromisedBytes() - (reserve.bytes() == 0 ? tableBytes() : 0);
    }

    @Override
    public boolean isFull() {
        return full;
    }

    @Override
    public void withReserve(Work work) throws IOException {
        try {
            work.run();
        } catch (DiskFullException noRoom) {
            full = true;
            if (reserve.bytes() == 0) {
                throw noRoom;
            }
            reserve.release();
            work.run();
        }
    }

    /** Says whether commits of that size leave the room that must be left. They go into the log, and then a table. */
    boolean hasRoomFor(long bytes) {
        return !full && unpromisedBytes() - 2 * bytes >= tableBytes();
    }

    /** Looks at the disk, and takes the reserve, or more of it, if there is room. */
    void review() throws IOException {
        int tableBytes = tableBytes();
        long wanted = (long) RESERVED_TABLES * tableBytes;
        long free = unpromisedBytes() - tableBytes;
        try {
            if (free >= wanted - reserve.bytes()) {
                reserve.hold(wanted);
            }
            full = unpromisedBytes() < tableBytes + tableBytes / LEAST_FREE_FRACTION || reserve.bytes() == 0;
        } catch (DiskFullException quota) {
            full = true;
        }
    }

    /** Says whether commits of that size leave little more, with the reserve, than it takes to clean one table. */
    boolean isNearlyUsedUpBy(long bytes) {
        return unpromisedBytes() - 2 * bytes < 2L * tableBytes() - tableBytes() / 4 - reserve.bytes();
    }

    /** Gives up the reserve if the log may need it. */
    void provideForRemovals() throws IOException {
        if (reserve.bytes() > 0 && unpromisedBytes() < tableBytes() / 2) {
            reserve.release();
        }
    }

    /** Notes that a write has failed for lack of room, whatever the disk says of its space. */
    void ranOut() throws IOException {
        full = true;
        reserve.release();
    }

    private long unpromisedBytes() {
        Memtables.Pair pair = memtables.pair();
        return folder.usableBytes() - pair.active().diskBytes() - pair.frozen().diskBytes();
    }
}
