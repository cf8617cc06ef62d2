package dev.coppice.disk.internal;

import dev.coppice.disk.internal.merge.ReadPressure;
import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.disk.internal.run.Retirement;
import dev.coppice.disk.internal.run.RunSearch;
import dev.coppice.disk.internal.run.Runs;
import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.Layout;
import dev.coppice.disk.internal.table.ReadAhead;
import dev.coppice.disk.internal.table.Reading;
import dev.coppice.disk.internal.table.SearchKey;
import dev.coppice.storage.Page;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.store.internal.keys.PathKeys;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads and scans the nodes: the memtables first, and then the runs from the newest to the oldest. It takes no lock. */
final class NodeReader {
    /**
     * A page's bytes grow with the square of its limit, between these two. So the first pages of a scan, which ask for few nodes, read
     * little that a caller who stops early has no use for, also where nodes are large.
     */
    private static final int SMALLEST_PAGE_BYTES = 16 << 10;

    private static final int LARGEST_PAGE_BYTES = 1 << 20;

    /** The store asks for this many nodes only when a scan has gone on for a while, and so will likely go further. */
    private static final int LONG_PAGE = 1024;

    /** A scan that starts with this many tombstones looks for the end of them, and remembers it as a gap. */
    private static final int TOMBSTONES_WORTH_A_GAP = 32;

    /** A page ends at this many in a row, so that the next starts with the rest of them. */
    private static final int TOMBSTONES_ENDING_A_PAGE = 256;

    /** A page ends here even if it has no node yet, so that no call is long. */
    private static final int MOST_TOMBSTONES = 1 << 16;

    /** A page that passed this many in tables, and far fewer nodes, asks for their merge. */
    private static final int TOMBSTONES_WORTH_A_MERGE = 1024;

    /** After this many reads in a row that found their key in the runs, the next is expected to. */
    private static final int LIKELY_AFTER = 64;

    private final Memtables memtables;
    private final Catalog catalog;
    private final Gaps gaps;
    private final @Nullable ReadAhead readAhead;
    private final ReadPressure pressure;
    private final Consumer<KeyRange> askForMerge;
    private final LongAdder tombstonesPassed = new LongAdder();

    /** The size of a node that a scan has lately met. It needs no ordering: it only guides how the next scan reads. */
    private int nodeBytes;

    /** It needs no ordering: a wrong guess costs the read of a block or of a filter. It is written only when it changes. */
    private int foundInARow;

    NodeReader(
            Memtables memtables,
            Catalog catalog,
            Gaps gaps,
            @Nullable ReadAhead readAhead,
            ReadPressure pressure,
            Consumer<KeyRange> askForMerge) {
        this.pressure = pressure;
        this.memtables = memtables;
        this.catalog = catalog;
        this.gaps = gaps;
        this.readAhead = readAhead;
        this.askForMerge = askForMerge;
    }

    @Nullable
    StoredNode read(Fqn path) throws IOException {
        Memtables.Pair pair = memtables.pair();
        SearchKey key = new SearchKey(PathKeys.encode(path));
        try (Retirement.Stay stay = enter()) {
            // The first look at each place comes before any branch on one, so that the processor's cache misses
            // overlap.
            Runs runs = catalog.runs();
            RunSearch inRuns = runs.startSearch(key, foundInARow == LIKELY_AFTER);
            long inActive = pair.active().probe(key);
            long inFrozen = pair.frozen().probe(key);
            Entry entry = inActive == 0 ? null : pair.active().find(path, key);
            if (entry == null && inFrozen != 0) {
                entry = pair.frozen().find(path, key);
            }
            if (entry == null) {
                entry = inRuns.finish();
                noteFound(entry != null);
                pressure.noteRead(runs, key);
            }
            return toNode(path, entry);
        }
    }

    Page scan(Span span, int limit) throws IOException {
        Page page = walk(gaps.skip(span), limit, TOMBSTONES_WORTH_A_GAP);
        if (!page.nodes().isEmpty() || page.next() == null) {
            return page;
        }
        Gaps.Gap gap = gaps.open(span);
        page = walk(gaps.skip(span), limit, MOST_TOMBSTONES);
        gaps.confirm(
                gap,
                page.nodes().isEmpty()
                        ? Objects.requireNonNullElse(page.next(), span.end())
                        : span.placeBefore(page.nodes().get(0).path()));
        return page;
    }

    /** Large values lie apart from the blocks, and are read only when a page takes them. */
    boolean readsAhead() {
        return canReadBlocksAhead() && nodeBytes <= Layout.STANDARD.largestInline();
    }

    long tombstonesPassed() {
        return tombstonesPassed.sum();
    }

    /** Reads one page, which ends with no node if it starts with more than that many tombstones. */
    private Page walk(Span span, int limit, int leadingTombstones) throws IOException {
        if (span.isEmpty()) {
            return new Page(List.of(), null);
        }
        KeyRange keys = span.keys();
        List<Cursor> inMemory = new ArrayList<>();
        Memtables.Pair pair = memtables.pair();
        pair.active().addCursors(span.from(), span.to(), keys, span.backward(), inMemory);
        pair.frozen().addCursors(span.from(), span.to(), keys, span.backward(), inMemory);
        boolean readsAhead = limit >= LONG_PAGE && !span.backward() && canReadBlocksAhead();
        Reading reading = new Reading(span.backward(), readsAhead ? readAhead : null, Reading.DamageHandler.FAIL, (int)
                Math.min(pageBytes(limit) * 9 / 8, (long) limit * nodeBytes));
        Walk walk =
                new Walk(span, limit, leadingTombstones, catalog.checkpoint().commit());
        Page page;
        try (Retirement.Stay stay = enter();
                Cursor cursor = catalog.runs().cursor(keys, reading, inMemory)) {
            page = walk.collect(cursor);
        }
        if (!page.nodes().isEmpty()) {
            nodeBytes = page.nodes().get(0).attributes().length;
        }
        pressure.noteScan(catalog.runs(), page.nodes().size());
        if (walk.tombstones > 0) {
            tombstonesPassed.add(walk.tombstones);
        }
        if (walk.tombstonesInTables
                >= Math.max(TOMBSTONES_WORTH_A_MERGE, 4L * page.nodes().size())) {
            askForMerge.accept(span.until(Objects.requireNonNullElse(page.next(), span.end()))
                    .keys());
        }
        return page;
    }

    private void noteFound(boolean found) {
        int next = found ? Math.min(LIKELY_AFTER, foundInARow + 1) : 0;
        if (next != foundInARow) {
            foundInARow = next;
        }
    }

    private boolean canReadBlocksAhead() {
        return readAhead != null && readAhead.canServe(catalog.runs().count());
    }

    private static long pageBytes(int limit) {
        return Math.max(SMALLEST_PAGE_BYTES, Math.min(LARGEST_PAGE_BYTES, (long) limit * limit));
    }

    private static @Nullable StoredNode toNode(Fqn path, @Nullable Entry entry) throws IOException {
        return entry == null || entry.isTombstone() ? null : new StoredNode(path, entry.version(), entry.attributes());
    }

    private Retirement.Stay enter() {
        try {
            return catalog.enter();
        } catch (IllegalStateException closed) {
            throw new StorageException("the store is closed", closed);
        }
    }

    /** The counts of one page. */
    private static final class Walk {
        private final Span span;
        private final int limit;
        private final long checkpoint;
        private final PathKeys.Decoder paths = new PathKeys.Decoder();
        private int tombstonesAllowed;
        private long tombstones;
        private long tombstonesInTables;

        Walk(Span span, int limit, int leadingTombstones, long checkpoint) {
            this.span = span;
            this.limit = limit;
            this.tombstonesAllowed = leadingTombstones;
            this.checkpoint = checkpoint;
        }

        Page collect(Cursor cursor) throws IOException {
            List<StoredNode> nodes = new ArrayList<>(Math.min(limit, 1024));
            long room = pageBytes(limit);
            for (Entry entry = cursor.next(); entry != null; entry = cursor.next()) {
                long size = (long) entry.keyLength() + entry.valueLength();
                // A large node gets a page of its own, so that those who want only its neighbours do not read it.
                boolean isFull = nodes.size() >= limit || (!nodes.isEmpty() && size > room);
                if (isFull || (entry.isTombstone() && tombstonesAllowed == 0)) {
                    return new Page(nodes, span.placeBefore(entry.path(paths)));
                }
                if (entry.isTombstone()) {
                    tombstonesAllowed--;
                    tombstones++;
                    tombstonesInTables += entry.version() <= checkpoint ? 1 : 0;
                } else {
                    nodes.add(new StoredNode(entry.path(paths), entry.version(), entry.attributes()));
                    room -= size;
                    tombstonesAllowed = TOMBSTONES_ENDING_A_PAGE;
                }
            }
            return new Page(nodes, null);
        }
    }
}
