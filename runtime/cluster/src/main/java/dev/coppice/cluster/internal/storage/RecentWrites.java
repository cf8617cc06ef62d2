package dev.coppice.cluster.internal.storage;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The newest write of each node since a checkpoint, which the node table does not have yet. Only the thread that is in
 * {@link Storage#commit} changes it; any thread reads it.
 *
 * <p>Invariant: a node that is not here has not changed between the position's checkpoint and {@link #lastCommit}. The
 * position moves on before a write is dropped, so a reader must look here <em>first</em>, and read the position after.
 */
final class RecentWrites {
    /** The state that a commit gave a node. The attributes are null if it removed the node. */
    @SuppressWarnings("ArrayRecordComponent") // Shared with the store, like those of a StoredNode.
    record Write(long version, byte @Nullable [] attributes) {
        Optional<StoredNode> toNode(Fqn path) {
            return attributes == null ? Optional.empty() : Optional.of(new StoredNode(path, version, attributes));
        }

        private long weight(Fqn path) {
            return LogFormat.weight(path, attributes == null ? 0 : attributes.length);
        }
    }

    private final Map<Fqn, Write> writes = new ConcurrentHashMap<>();

    /**
     * Each written path is in one of these two, or on its way between them under the lock. Scans put them in order, since that
     * costs more than all else that a runtime does for another's commit.
     */
    private final Queue<Fqn> unordered = new ConcurrentLinkedQueue<>();

    private final NavigableSet<Fqn> ordered = new ConcurrentSkipListSet<>(Storage.ORDER);
    private final ReentrantLock ordering = new ReentrantLock();

    /** Written after the writes of its batch are added, and before those of its checkpoint are dropped. */
    private volatile Position position;

    /** Written after the commit's writes. It is ahead of the position while a batch is followed in part. */
    private volatile long lastCommit;

    /** Volatile only so that statistics see it. */
    private volatile long weight;

    RecentWrites(BatchMark checkpoint) {
        this.position = new Position(checkpoint, checkpoint.lastCommit());
        this.lastCommit = checkpoint.lastCommit();
    }

    Position position() {
        return position;
    }

    long lastCommit() {
        return lastCommit;
    }

    long weight() {
        return weight;
    }

    @Nullable
    Write find(Fqn path) {
        return writes.get(path);
    }

    /** The paths from the first and up to the second that were written before this call, less those that are dropped meanwhile. */
    NavigableSet<Fqn> pathsBetween(Fqn from, Fqn to) {
        ordering.lock();
        try {
            for (Fqn path = unordered.peek(); path != null; path = unordered.peek()) {
                // In this order, so that running out of memory loses none.
                ordered.add(path);
                unordered.remove();
            }
        } finally {
            ordering.unlock();
        }
        return ordered.subSet(from, true, to, false);
    }

    void add(Commit commit) {
        long sum = weight;
        for (Commit.Write write : commit.writes()) {
            Write added = new Write(commit.number(), write.kind() == Commit.Kind.REMOVE ? null : write.attributes());
            Write replaced = writes.put(write.path(), added);
            if (replaced == null) {
                unordered.add(write.path());
            }
            sum += added.weight(write.path()) - (replaced == null ? 0 : replaced.weight(write.path()));
        }
        weight = sum;
        lastCommit = commit.number();
    }

    /** Notes that all commits of the batch have been added. */
    void finishBatch(BatchMark batch) {
        position = new Position(batch, position.checkpoint());
    }

    /** Drops what a checkpoint has put into the node table. It must not be after the position's batch. */
    void dropUpTo(long checkpoint) {
        if (checkpoint <= position.checkpoint()) {
            return;
        }
        position = new Position(position.batch(), checkpoint);
        long kept = 0;
        for (Iterator<Map.Entry<Fqn, Write>> all = writes.entrySet().iterator(); all.hasNext(); ) {
            Map.Entry<Fqn, Write> entry = all.next();
            if (entry.getValue().version() <= checkpoint) {
                all.remove();
            } else {
                kept += entry.getValue().weight(entry.getKey());
            }
        }
        weight = kept;
        forgetOrderOfDropped();
    }

    /** Jumps to a later checkpoint. */
    void restartAt(BatchMark checkpoint) {
        position = new Position(checkpoint, checkpoint.lastCommit());
        writes.clear();
        forgetOrderOfDropped();
        weight = 0;
        lastCommit = checkpoint.lastCommit();
    }

    private void forgetOrderOfDropped() {
        ordering.lock();
        try {
            unordered.removeIf(path -> !writes.containsKey(path));
            ordered.removeIf(path -> !writes.containsKey(path));
        } finally {
            ordering.unlock();
        }
    }
}
