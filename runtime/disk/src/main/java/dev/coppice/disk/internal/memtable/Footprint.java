package dev.coppice.disk.internal.memtable;

import dev.coppice.storage.Commit;
import dev.coppice.store.Fqn;
import java.util.List;

/**
 * About what some writes take.
 *
 * @param heapBytes in a memtable
 * @param diskBytes in a table, uncompressed
 */
public record Footprint(long heapBytes, long diskBytes) {
    private static final int ENTRY_HEAP_BYTES = 128;
    private static final long NAME_HEAP_BYTES = 72;
    private static final int ENTRY_DISK_BYTES = 12;

    /** An upper estimate, as if every write were of another node. */
    public static Footprint of(List<Commit> commits) {
        long heap = 0;
        long disk = 0;
        for (Commit commit : commits) {
            Fqn previous = Fqn.ROOT;
            for (Commit.Write write : commit.writes()) {
                heap += heapBytesOf(write.path(), previous) + write.attributes().length;
                disk += diskBytesOf(write.path()) + write.attributes().length;
                previous = write.path();
            }
        }
        return new Footprint(heap, disk);
    }

    /** Leaves out the parent if the path of the previous write has the very same. */
    @SuppressWarnings("ReferenceEquality") // What matters is whether the object is shared.
    static long heapBytesOf(Fqn path, Fqn previous) {
        boolean sharesParent = !path.isRoot() && !previous.isRoot() && path.parent() == previous.parent();
        return ENTRY_HEAP_BYTES
                + (sharesParent
                        ? NAME_HEAP_BYTES + path.name().length()
                        : NAME_HEAP_BYTES * path.depth() + path.length());
    }

    static long diskBytesOf(Fqn path) {
        return ENTRY_DISK_BYTES + path.depth() + (long) path.length();
    }
}
