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
    private static final int ENTRY_DISK_BYTES = 12;

    /** An estimate, as if every write were of another node. */
    public static Footprint of(List<Commit> commits) {
        long writes = 0;
        long disk = 0;
        for (Commit commit : commits) {
            writes += commit.writes().size();
            for (Commit.Write write : commit.writes()) {
                disk += diskBytesOf(write.path()) + write.attributes().length;
            }
        }
        return new Footprint(disk + writes * PackedNodes.INDEX_BYTES_PER_KEY, disk);
    }

    static long diskBytesOf(Fqn path) {
        return ENTRY_DISK_BYTES + path.depth() + (long) path.length();
    }
}
