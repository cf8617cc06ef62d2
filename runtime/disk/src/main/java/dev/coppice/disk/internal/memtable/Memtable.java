package dev.coppice.disk.internal.memtable;

import static java.util.Objects.requireNonNull;

import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The newest version of each node that a series of commits wrote, until a checkpoint has them. One thread at a time
 * writes, and any may read. It shares paths and attributes with the store, and copies neither.
 *
 * <p>A commit only updates a hash table, and appends new slots to a list. Putting them in order is left to the first
 * scan that needs it, or to the checkpoint, so writers do not pay for it.
 *
 * <p>Invariant: a slot is in the list before its commit returns, and a scan orders the whole list before it starts.
 */
public final class Memtable {
    /** The state of one node. */
    public static final class Slot {
        private final Fqn path;

        /** Whether the node did not exist before this memtable, so that its removal needs no tombstone in a table. */
        private final boolean isNew;

        /** Has {@link #REMOVED} for attributes if the node is removed. Volatile, so that reads take no lock. */
        private volatile StoredNode state;

        /** The slot that was made after this one. The volatile write publishes it to scans. */
        private volatile @Nullable Slot next;

        private Slot(boolean isNew, StoredNode state) {
            this.path = state.path();
            this.isNew = isNew;
            this.state = state;
        }

        /** Returns the node, or null if it is removed. */
        public @Nullable StoredNode node() {
            StoredNode now = state;
            return now.attributes() == REMOVED ? null : now;
        }
    }

    /** Compared by identity. */
    private static final byte[] REMOVED = {};

    private final ConcurrentHashMap<Fqn, Slot> slots = new ConcurrentHashMap<>();
    private final Slot head = new Slot(false, new StoredNode(Fqn.ROOT, 0, REMOVED));

    private final ReentrantLock ordering = new ReentrantLock();
    private final ConcurrentSkipListMap<Fqn, Slot> ordered = new ConcurrentSkipListMap<>(Storage.ORDER);

    /** Written under {@link #ordering}, after the slots up to it are in {@link #ordered}. */
    private volatile Slot lastOrdered = head;

    // Exact for the writer, and for the checkpoint, which gets the memtable through a lock. To others they are hints.
    private Slot tail = head;
    private @Nullable LogPosition end;
    private long heapBytes;
    private long diskBytes;
    private long logBytes;
    private long firstWriteNanos;

    /**
     * Takes some commits.
     *
     * @param position where the log goes on after them
     */
    public void apply(List<Commit> commits, Footprint footprint, LogPosition position) {
        if (end == null) {
            firstWriteNanos = System.nanoTime();
        }
        for (Commit commit : commits) {
            Fqn previous = Fqn.ROOT;
            for (Commit.Write write : commit.writes()) {
                apply(write, commit.number(), previous);
                previous = write.path();
            }
        }
        logBytes += footprint.diskBytes() + LogPosition.COMMIT_OVERHEAD * commits.size();
        end = position;
    }

    /** Says whether it has had no commit. */
    public boolean isEmpty() {
        return end == null;
    }

    /** Says whether it has any node or tombstone. Unlike {@link #isEmpty}, that is exact for any thread. */
    public boolean hasSlots() {
        return head.next != null;
    }

    /** Where the log goes on after its last commit. It must not be empty. */
    public LogPosition end() {
        return requireNonNull(end);
    }

    public long heapBytes() {
        return heapBytes;
    }

    /** About what its table will take, uncompressed. */
    public long diskBytes() {
        return diskBytes;
    }

    /** About what its commits take in the log. */
    public long logBytes() {
        return logBytes;
    }

    /** The time since its first commit. */
    public Duration age() {
        return isEmpty() ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - firstWriteNanos);
    }

    /** Returns the slot of a node, or null if no commit here wrote it. */
    public @Nullable Slot get(Fqn path) {
        return slots.get(path);
    }

    /** Steps through the nodes from one path up to but without another, and their tombstones. */
    public Cursor cursor(Fqn from, Fqn to, boolean backward) {
        orderNewSlots();
        NavigableMap<Fqn, Slot> range = ordered.subMap(from, to);
        return cursorOver((backward ? range.descendingMap() : range).values().iterator());
    }

    /** Steps through all that a table must have, in order. No commit may come any more. */
    public Cursor changes() {
        List<Slot> changed = new ArrayList<>(slots.size());
        for (Slot slot = head.next; slot != null; slot = slot.next) {
            if (!slot.isNew || slot.node() != null) {
                changed.add(slot);
            }
        }
        changed.sort((a, b) -> Storage.ORDER.compare(a.path, b.path));
        return cursorOver(changed.iterator());
    }

    private void apply(Commit.Write write, long version, Fqn previous) {
        byte[] attributes = write.kind() == Commit.Kind.REMOVE ? REMOVED : write.attributes();
        Slot slot = slots.get(write.path());
        long growth = attributes.length;
        if (slot == null) {
            slot = new Slot(write.kind() == Commit.Kind.CREATE, new StoredNode(write.path(), version, attributes));
            slots.put(slot.path, slot);
            tail.next = slot;
            tail = slot;
            heapBytes += Footprint.heapBytesOf(slot.path, previous);
            diskBytes += Footprint.diskBytesOf(slot.path);
        } else {
            growth -= slot.state.attributes().length;
            slot.state = new StoredNode(slot.path, version, attributes);
        }
        heapBytes += growth;
        diskBytes += growth;
    }

    private void orderNewSlots() {
        if (lastOrdered.next == null) {
            return;
        }
        ordering.lock();
        try {
            // Counted, so that a busy writer cannot keep a scan here. The slots there are now are all that it needs.
            int left = slots.size();
            for (Slot slot = lastOrdered.next; slot != null && left-- > 0; slot = slot.next) {
                ordered.put(slot.path, slot);
                lastOrdered = slot;
            }
        } finally {
            ordering.unlock();
        }
    }

    /** Keys are spelled one at a time: together they can be far larger than the paths, which share their ancestors. */
    private static Cursor cursorOver(Iterator<Slot> slots) {
        Entry entry = new Entry();
        return () -> {
            if (!slots.hasNext()) {
                return null;
            }
            StoredNode state = slots.next().state;
            byte[] attributes = state.attributes() == REMOVED ? null : state.attributes();
            return entry.set(PathKeys.encode(state.path()), state.version(), attributes);
        };
    }
}
