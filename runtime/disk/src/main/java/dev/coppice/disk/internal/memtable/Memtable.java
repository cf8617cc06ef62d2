package dev.coppice.disk.internal.memtable;

import static java.util.Objects.requireNonNull;

import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.run.MergingCursor;
import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.SearchKey;
import dev.coppice.storage.Commit;
import dev.coppice.store.Fqn;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.keys.PathKeys;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The newest version of each node that a series of commits wrote, until a checkpoint has them. One thread at a time
 * writes, and any may read.
 *
 * <p>Most nodes are {@link PackedNodes}, and the large ones {@link SharedNodes}. A node may be in both, and then the higher
 * version counts.
 */
public final class Memtable {
    /** Comes after every path that can be stored. */
    private static final Fqn END =
            Fqn.of(Collections.nCopies(Tree.MAX_DEPTH + 1, "").toArray(String[]::new));

    private static final int GROUP = 16;

    private final long largestCopied;
    private final PackedNodes packed;
    private final KeyOrder order;
    private final SharedNodes shared = new SharedNodes();

    // Exact for the writer, and for the checkpoint, which gets the memtable through a lock. To others they are hints.
    private @Nullable LogPosition end;
    private long logBytes;
    private long firstWriteNanos;

    /** Starts an empty memtable, which copies no node of a batch with a larger footprint than that. */
    public Memtable(long largestCopied) {
        this.largestCopied = largestCopied;
        this.packed = new PackedNodes(new Rows(largestCopied));
        this.order = new KeyOrder(packed);
    }

    /**
     * Takes some commits.
     *
     * @param position where the log goes on after them
     */
    public void apply(List<Commit> commits, Footprint footprint, LogPosition position) {
        if (end == null) {
            firstWriteNanos = System.nanoTime();
        }
        boolean mayCopy = footprint.heapBytes() <= largestCopied;
        for (Commit commit : commits) {
            for (int from = 0; from < commit.writes().size(); from += GROUP) {
                applyGroup(commit, from, mayCopy);
            }
        }
        logBytes += footprint.diskBytes() + LogPosition.COMMIT_OVERHEAD * commits.size();
        end = position;
    }

    /** Says whether it has had no commit. */
    public boolean isEmpty() {
        return end == null;
    }

    /** Where the log goes on after its last commit. It must not be empty. */
    public LogPosition end() {
        return requireNonNull(end);
    }

    /** How many nodes and tombstones it has, at most. */
    public int keys() {
        return packed.count() + shared.count();
    }

    public long heapBytes() {
        return packed.heapBytes() + shared.heapBytes();
    }

    /** About what its table will take, uncompressed. */
    public long diskBytes() {
        return packed.diskBytes() + shared.diskBytes();
    }

    /** About what its commits take in the log. */
    public long logBytes() {
        return logBytes;
    }

    /** The time since its first commit. */
    public Duration age() {
        return isEmpty() ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - firstWriteNanos);
    }

    /** Returns 0 only if {@link #find} would find nothing. It takes no branch on what it reads. */
    public long probe(SearchKey key) {
        return packed.firstCellOf(key) | shared.count();
    }

    /** Returns a node or its tombstone, in an entry that lacks the key, or null if no commit here wrote it. */
    public @Nullable Entry find(Fqn path, SearchKey key) {
        Entry small = packed.find(key);
        Entry large = shared.find(path);
        return small == null || (large != null && large.version() > small.version()) ? large : small;
    }

    /**
     * Adds cursors which, merged, give the nodes and tombstones from one path up to but without another.
     *
     * @param keys the same two paths
     */
    public void addCursors(Fqn from, Fqn to, KeyRange keys, boolean backward, List<Cursor> cursors) {
        order.addCursors(keys, backward, cursors);
        shared.addCursor(from, to, backward, cursors);
    }

    /** Steps through all its nodes and tombstones, in order. */
    public Cursor cursor() {
        List<Cursor> cursors = new ArrayList<>();
        addCursors(Fqn.ROOT, END, KeyRange.ALL, false, cursors);
        return MergingCursor.of(cursors, false);
    }

    /** Takes a few writes of a commit. Their keys are looked up together first, so that the processor's cache misses overlap. */
    private void applyGroup(Commit commit, int from, boolean mayCopy) {
        @Nullable
        SearchKey[] keys = new SearchKey[Math.min(GROUP, commit.writes().size() - from)];
        for (int i = 0; i < keys.length; i++) {
            Commit.Write write = commit.writes().get(from + i);
            keys[i] = mayCopy && PackedNodes.isSmall(write) ? new SearchKey(PathKeys.encode(write.path())) : null;
        }
        packed.fetchAhead(keys);
        for (int i = 0; i < keys.length; i++) {
            Commit.Write write = commit.writes().get(from + i);
            byte[] attributes = write.kind() == Commit.Kind.REMOVE ? null : write.attributes();
            SearchKey key = keys[i];
            if (key != null && packed.hasRoom()) {
                packed.put(write.path(), key, commit.number(), attributes);
            } else {
                shared.put(write.path(), commit.number(), attributes);
            }
        }
    }
}
