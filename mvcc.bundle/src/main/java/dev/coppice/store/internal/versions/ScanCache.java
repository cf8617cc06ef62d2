package dev.coppice.store.internal.versions;

import static dev.coppice.store.internal.keys.PathKeys.encode;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.store.internal.versions.Slice.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Caches the results of short scans as pages, so that a range is read from the storage once. Updates and
 * removals need no work at their commit, because each row is checked against the {@link NodeCache} when it is read. Only creations
 * must be added to a page.
 *
 * <p>Invariant: pages do not overlap, and each lists every path of its range that exists at any commit from its own on.
 * A creation is added before it is published. A scan from before a creation is cached only if that creation is still among the {@link RecentCreations}.
 */
final class ScanCache {
    /** Longer scans are not cached, and a page that grows this long is dropped. */
    private static final int TOO_MANY_ROWS = 1024;

    /** A page is dropped when a scan passes this many removed rows in it, or a queue would be slower the older it is. */
    private static final int TOO_MANY_REMOVED = 16;

    /** Some thousands of paths. */
    private static final int RECENT_CREATIONS_WEIGHT = 512 << 10;

    private static final int MOST_SECOND_CHANCES = 64;
    private static final int PAGE_OVERHEAD = 160;
    private static final int ROW_OVERHEAD = 32;

    private static final Comparator<Row> BY_PATH = Comparator.comparing(Row::path, Storage.ORDER);

    /** The rows have the versions of the commit {@code asOf}. */
    private static final class Page {
        private final Range range;
        private final List<Row> rows;
        private final long asOf;
        private final long weight;

        /** Gives the page a second chance at eviction. It needs no ordering: a race only changes what is evicted first. */
        private boolean referenced = true;

        Page(Range range, List<Row> rows, long asOf, long weight) {
            this.range = range;
            this.rows = rows;
            this.asOf = asOf;
            this.weight = weight;
        }

        /** As {@link Collections#binarySearch}. */
        int search(Fqn path) {
            return Collections.binarySearch(rows, new Row(path, Version.MISSING), BY_PATH);
        }

        int firstFrom(Fqn path) {
            int index = search(path);
            return index < 0 ? ~index : index;
        }
    }

    private final NodeCache cache;

    /** By the {@link PathKeys key} of their start, which is one object for a search to fetch where a path is three. */
    private final ConcurrentSkipListMap<byte[], Page> pages = new ConcurrentSkipListMap<>(Arrays::compareUnsigned);

    /** Guards changes to {@link #pages} and {@link #bytes}. Both are read without it. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** Volatile, so that {@link #shrinkTo} can see without the lock that there is nothing to do. */
    private volatile long bytes;

    /** Scans of older snapshots may lack nodes. Only the commit leader raises it. */
    private volatile long oldestCacheable;

    @GuardedBy("mutex")
    private Fqn evictionCursor = Fqn.ROOT;

    /** Pages are added under the same lock, so none misses a creation: it takes the earlier ones from here, and is given the later. */
    @GuardedBy("mutex")
    private final RecentCreations creations;

    ScanCache(NodeCache cache, boolean storageIsRemote) {
        this.cache = cache;
        // A local scan is seldom overtaken, and cheap to repeat.
        this.creations = new RecentCreations(storageIsRemote ? RECENT_CREATIONS_WEIGHT : 0);
    }

    long bytes() {
        return bytes;
    }

    /** Returns the part of the range that comes first in its direction, at a pinned snapshot, from memory or else from the given scan. */
    Slice scan(Range range, int limit, long snapshot, Function<Range, Slice> fromStorage) {
        Page page = range.backward() ? pageBefore(range.to()) : pageWith(range.from());
        boolean usable = page != null && page.asOf <= snapshot;
        Slice known = page != null && usable ? read(page, range, limit, snapshot) : null;
        if (page != null && known != null) {
            page.referenced = true;
            return known;
        }
        if (limit >= TOO_MANY_ROWS) {
            return fromStorage.apply(range);
        }
        // A page that was dropped is read anew past its neighbours, so that emptied pages do not pile up side by side.
        Range gap = usable ? range : untilNextPage(range);
        Slice slice = fromStorage.apply(gap);
        Range covered = slice.covered(gap);
        if (usable) {
            pages.subMap(encode(covered.from()), encode(covered.to())).values().forEach(this::forget);
        }
        remember(covered, slice, false);
        return new Slice(slice.rows(), snapshot, range.beyond(range.backward() ? covered.from() : covered.to()));
    }

    /**
     * Caches the first parts of ranges that are about to be scanned forwards, and returns them. The given scan is called once, for
     * those that are not in memory, and may leave some out.
     */
    Map<Range, Slice> preload(
            Collection<Range> ranges, int limit, long snapshot, Function<List<Range>, Map<Range, Slice>> fromStorage) {
        Map<Range, Slice> slices = new HashMap<>();
        List<Range> unknown = new ArrayList<>();
        for (Range range : ranges) {
            Page page = pageWith(range.from());
            Slice known = page != null && page.asOf <= snapshot ? read(page, range, limit, snapshot) : null;
            if (page != null && known != null) {
                page.referenced = true;
                slices.put(range, known);
            } else {
                unknown.add(range);
            }
        }
        if (!unknown.isEmpty()) {
            fromStorage.apply(unknown).forEach((range, slice) -> {
                remember(slice.covered(range), slice, true);
                slices.put(range, slice);
            });
        }
        return slices;
    }

    /** The part of the range that a scan passes before it meets another page. */
    private Range untilNextPage(Range range) {
        if (!range.backward()) {
            Map.Entry<byte[], Page> above = pages.higherEntry(encode(range.from()));
            Fqn next = above == null ? null : above.getValue().range.from();
            return next != null && range.contains(next) ? new Range(range.from(), next) : range;
        }
        Map.Entry<byte[], Page> below = pages.lowerEntry(encode(range.to()));
        Fqn end = below == null ? null : below.getValue().range.to();
        return end != null && range.contains(end) ? new Range(end, range.to(), true) : range;
    }

    /** The committer calls it for each path that a commit adds to the storage, before that commit is published. */
    void noteCreation(Fqn path, long commit) {
        mutex.lock();
        try {
            creations.add(path, commit);
            Page page = pageWith(path);
            int index = page == null ? 0 : page.search(path);
            if (page == null || index >= 0) {
                return;
            }
            if (page.rows.size() >= TOO_MANY_ROWS) {
                forget(page);
                return;
            }
            Row row = new Row(path, Version.MISSING);
            List<Row> rows = new ArrayList<>(page.rows);
            rows.add(~index, row);
            pages.put(encode(page.range.from()), new Page(page.range, rows, page.asOf, page.weight + weight(row)));
            addBytes(weight(row));
        } finally {
            mutex.unlock();
        }
    }

    /** The commit leader calls it before it prunes, since a scan whose snapshot has been revoked may then miss nodes. */
    void rejectBefore(long commit) {
        if (commit > oldestCacheable) {
            oldestCacheable = commit;
        }
    }

    /** Forgets pages in turn until the rest fit. Some that were read since their last turn are passed over. */
    void shrinkTo(long limit) {
        if (bytes <= Math.max(0, limit)) {
            return;
        }
        mutex.lock();
        try {
            for (int chances = MOST_SECOND_CHANCES; bytes > Math.max(0, limit); ) {
                Map.Entry<byte[], Page> next = pages.ceilingEntry(encode(evictionCursor));
                Page page = next == null ? null : next.getValue();
                evictionCursor = page == null ? Fqn.ROOT : page.range.to();
                if (page != null && page.referenced && chances-- > 0) {
                    page.referenced = false;
                } else if (page != null) {
                    forget(page);
                }
            }
        } finally {
            mutex.unlock();
        }
    }

    /** Forgets the pages that nobody has read since the last call, so that they do not keep their room from the nodes for good. */
    void forgetUnread() {
        for (Page page : pages.values()) {
            if (page.referenced) {
                page.referenced = false;
            } else {
                forget(page);
            }
        }
    }

    void clear() {
        // Locks even if there are no pages, so as to wait for one that is being added.
        mutex.lock();
        try {
            shrinkTo(0);
        } finally {
            mutex.unlock();
        }
    }

    private @Nullable Page pageWith(Fqn path) {
        Map.Entry<byte[], Page> before = pages.isEmpty() ? null : pages.floorEntry(encode(path));
        return before != null && before.getValue().range.contains(path) ? before.getValue() : null;
    }

    /** The page that has the paths just below this one. */
    private @Nullable Page pageBefore(Fqn path) {
        Map.Entry<byte[], Page> before = pages.lowerEntry(encode(path));
        return before != null
                        && Storage.ORDER.compare(path, before.getValue().range.to()) <= 0
                ? before.getValue()
                : null;
    }

    /**
     * Drops the page and returns null if the node cache no longer knows what has changed since it was read, or many of
     * its rows are removed.
     */
    private @Nullable Slice read(Page page, Range range, int limit, long snapshot) {
        Fqn start = range.contains(page.range.from()) ? page.range.from() : range.from();
        Fqn end = range.contains(page.range.to()) ? page.range.to() : range.to();
        int first = start.equals(page.range.from()) ? 0 : page.firstFrom(start);
        int last = end.equals(page.range.to()) ? page.rows.size() : page.firstFrom(end);
        if (last - first > limit && range.backward()) {
            first = last - limit;
            start = page.rows.get(first).path();
        } else if (last - first > limit) {
            last = first + limit;
            end = page.rows.get(last).path();
        }
        List<Row> rows = new ArrayList<>(last - first);
        int removed = 0;
        for (int i = first; i < last; i++) {
            Row row = page.rows.get(i);
            Version head = row.committed().isHead() ? row.committed() : cache.peek(row.path());
            if (head == null && cache.hasEvictedChangesSince(row.path(), page.asOf)) {
                forget(page);
                return null;
            }
            Version version = head == null ? row.committed() : head.asOf(snapshot);
            if (version != null && version.exists()) {
                rows.add(version == row.committed() ? row : new Row(row.path(), version));
            } else if (head != null && !head.exists() && ++removed >= TOO_MANY_REMOVED) {
                forget(page);
                return null;
            }
        }
        return new Slice(rows, snapshot, range.beyond(range.backward() ? start : end));
    }

    /** @param aboutToBeRead true spares the page the proof of its use that a full cache asks for */
    private void remember(Range range, Slice slice, boolean aboutToBeRead) {
        long weight = weight(range, slice.rows());
        if (slice.asOf() < oldestCacheable
                || range.isEmpty()
                || !cache.budget().admitsScan(range.from(), weight, aboutToBeRead)) {
            return;
        }
        Slice shared = new Slice(slice.rows().stream().map(cache::share).toList(), slice.asOf(), null);
        mutex.lock();
        try {
            Map.Entry<byte[], Page> before = pages.lowerEntry(encode(range.to()));
            boolean overlaps = before != null
                    && Storage.ORDER.compare(before.getValue().range.to(), range.from()) > 0;
            if (!overlaps && slice.asOf() >= Math.max(oldestCacheable, creations.completeAfter())) {
                List<Row> rows = shared.including(creations.after(slice.asOf(), range).stream()
                                .map(path -> new Row(path, Version.MISSING))
                                .toList())
                        .rows();
                Page page = new Page(range, rows, slice.asOf(), weight(range, rows));
                if (rows.size() < TOO_MANY_ROWS && page.weight <= cache.budget().roomForScans()) {
                    shrinkTo(cache.budget().roomForScans() - page.weight);
                    pages.put(encode(range.from()), page);
                    addBytes(page.weight);
                }
            }
        } finally {
            mutex.unlock();
        }
        cache.trim();
    }

    /** Forgets whichever page now starts where this one did. */
    private void forget(Page page) {
        mutex.lock();
        try {
            Page removed = pages.remove(encode(page.range.from()));
            addBytes(removed == null ? 0 : -removed.weight);
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private void addBytes(long delta) {
        long sum = bytes + delta;
        bytes = sum;
    }

    private static long weight(Range range, List<Row> rows) {
        long weight = PAGE_OVERHEAD + 2 * Paths.weight(range.from()) + Paths.weight(range.to());
        for (Row row : rows) {
            weight += weight(row);
        }
        return weight;
    }

    private static long weight(Row row) {
        return ROW_OVERHEAD + Paths.weight(row.path()) + row.committed().weight();
    }
}
