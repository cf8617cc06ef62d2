package dev.coppice.disk.internal;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import java.util.Collection;
import java.util.NavigableSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import org.jspecify.annotations.Nullable;

/**
 * The newest version of each node that a run of commits wrote, until a checkpoint has them. One thread writes and any
 * may read. Only new paths are kept in order; a scan meets the others in the database.
 */
final class DirtyNodes {
    private static final int ENTRY_OVERHEAD = 112;
    private static final int NAME_OVERHEAD = 72;

    /** The state of a node, whose attributes are null once it is removed. */
    @SuppressWarnings("ArrayRecordComponent") // Shared with the store's cache, and never changed.
    record Entry(Fqn path, long version, byte @Nullable [] attributes) {
        @Nullable
        StoredNode toNode() {
            return attributes == null ? null : new StoredNode(path, version, attributes);
        }

        int size() {
            return attributes == null ? 0 : attributes.length;
        }
    }

    private final ConcurrentHashMap<Fqn, Entry> entries = new ConcurrentHashMap<>();
    private final ConcurrentSkipListSet<Fqn> created = new ConcurrentSkipListSet<>(Storage.ORDER);

    // Exact under the storage's write lock. Without it they are hints.
    long lastCommit;
    long heapBytes;
    long logBytes;
    long firstWriteNanos;

    void apply(Commit commit) {
        if (firstWriteNanos == 0) {
            firstWriteNanos = System.nanoTime();
        }
        for (Commit.Write write : commit.writes()) {
            Fqn path = write.path();
            Entry entry =
                    new Entry(path, commit.number(), write.kind() == Commit.Kind.REMOVE ? null : write.attributes());
            Entry replaced = entries.put(path, entry);
            heapBytes += entry.size() + (replaced == null ? overhead(path) : -replaced.size());
            if (write.kind() == Commit.Kind.CREATE) {
                created.add(path);
            }
        }
        lastCommit = commit.number();
    }

    boolean isEmpty() {
        return entries.isEmpty();
    }

    @Nullable
    Entry get(Fqn path) {
        return entries.get(path);
    }

    Collection<Entry> entries() {
        return entries.values();
    }

    NavigableSet<Fqn> createdBetween(Fqn from, Fqn to) {
        return created.subSet(from, to);
    }

    private static int overhead(Fqn path) {
        return ENTRY_OVERHEAD + NAME_OVERHEAD * path.depth() + path.length();
    }
}
