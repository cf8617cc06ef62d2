package dev.coppice.disk.internal.memtable;

import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * Nodes that are too large to copy, or belong to a commit that is. Their paths and attributes are the store's own objects.
 * One thread writes, and any may read.
 */
final class SharedNodes {
    private static final int NODE_HEAP_BYTES = 200;
    private static final byte[] NO_KEY = {};

    /** Has null for the attributes of a tombstone. */
    @SuppressWarnings("ArrayRecordComponent") // Never changed or compared.
    private record State(long version, byte @Nullable [] attributes) {
        int length() {
            return attributes == null ? 0 : attributes.length;
        }
    }

    private final ConcurrentSkipListMap<Fqn, State> nodes = new ConcurrentSkipListMap<>(Storage.ORDER);

    /** Written after each change. The map's own writes have weaker ordering, which is not enough for {@code Gaps}. */
    private volatile int count;

    /** Only the writer uses it. */
    private long diskBytes;

    int count() {
        return count;
    }

    long heapBytes() {
        return diskBytes + (long) NODE_HEAP_BYTES * count;
    }

    long diskBytes() {
        return diskBytes;
    }

    void put(Fqn path, long version, byte @Nullable [] attributes) {
        State state = new State(version, attributes);
        State replaced = nodes.put(path, state);
        diskBytes += state.length() + (replaced == null ? Footprint.diskBytesOf(path) : -replaced.length());
        int before = count;
        count = replaced == null ? before + 1 : before;
    }

    /** Returns the newest version of a node, in an entry that lacks the key, or null if there is none. */
    @Nullable
    Entry find(Fqn path) {
        State state = count == 0 ? null : nodes.get(path);
        return state == null ? null : new Entry().set(NO_KEY, state.version, state.attributes);
    }

    /** Keys are spelled one at a time: together they can be far larger than the paths, which share their ancestors. */
    void addCursor(Fqn from, Fqn to, boolean backward, List<Cursor> cursors) {
        if (count == 0) {
            return;
        }
        NavigableMap<Fqn, State> range = nodes.subMap(from, to);
        Iterator<Map.Entry<Fqn, State>> states =
                (backward ? range.descendingMap() : range).entrySet().iterator();
        Entry entry = new Entry();
        cursors.add(() -> {
            if (!states.hasNext()) {
                return null;
            }
            Map.Entry<Fqn, State> next = states.next();
            return entry.set(PathKeys.encode(next.getKey()), next.getValue().version, next.getValue().attributes);
        });
    }
}
