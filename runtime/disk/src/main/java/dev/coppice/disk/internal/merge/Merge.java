package dev.coppice.disk.internal.merge;

import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.disk.internal.run.Run;
import dev.coppice.disk.internal.run.RunWriter;
import dev.coppice.disk.internal.run.Runs;
import dev.coppice.disk.internal.run.Slice;
import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.ReadAhead;
import dev.coppice.disk.internal.table.Reading;
import dev.coppice.disk.internal.table.SearchKey;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Merges a range of some neighbouring runs, a piece at a time. A piece writes at most one table and then takes effect,
 * so a merge needs little spare room, and may be given up after any piece.
 *
 * <p>An entry is dead if a newer one has its key, or if it is a tombstone that hides nothing. A piece drops the dead
 * entries that it can see; a <em>cleaning</em> also looks into the newer runs, which it leaves as they are.
 *
 * <p>Only one piece of any merge may run at a time. Since only pieces retire tables, they read without a cycle lock.
 */
final class Merge {
    /** A piece that drops nearly everything still ends, after reading this many times the size of a table. */
    private static final int READ_LIMIT = 16;

    private static final int ENTRY_OVERHEAD = 16;

    /** What a merge is for. */
    enum Kind {
        /** To have fewer runs. A table that overlaps no other input is moved, not written again. */
        TIER,
        /** To have a range in one run, written anew. */
        REWRITE,
        /** To drop the dead entries of one table. */
        CLEANING
    }

    private final Kind kind;
    private final Set<Long> runIds;
    private KeyRange rest;

    Merge(Kind kind, Runs inputs, KeyRange range) {
        this.kind = kind;
        this.runIds = inputs.newestFirst().stream().map(Run::id).collect(Collectors.toUnmodifiableSet());
        this.rest = range;
    }

    /** How many runs are newer than its inputs. */
    int newerRuns(Runs all) {
        int count = 0;
        while (count < all.count()
                && !runIds.contains(all.newestFirst().get(count).id())) {
            count++;
        }
        return count;
    }

    /** Its runs, less those that have become empty. */
    Runs inputs(Runs all) {
        return new Runs(all.newestFirst().stream()
                .filter(run -> runIds.contains(run.id()))
                .toList());
    }

    /** About how many bytes it has yet to read. */
    long remainingBytes(Runs all) {
        return slicesLeft(inputs(all)).stream().mapToLong(Slice::bytes).sum();
    }

    boolean isDone(Runs all) {
        return slicesLeft(inputs(all)).isEmpty();
    }

    /**
     * Merges the next piece. The merge must not be done.
     *
     * @param stopped is asked at each entry. If it says so, the piece is given up, and nothing has changed.
     */
    void mergePiece(Catalog catalog, int tableBytes, @Nullable ReadAhead readAhead, BooleanSupplier stopped)
            throws IOException {
        Runs all = catalog.runs();
        Runs inputs = inputs(all);
        List<Slice> left = slicesLeft(inputs);
        List<Slice> movable = kind == Kind.TIER ? movable(left, tableBytes) : List.of();
        if (!movable.isEmpty()) {
            complete(catalog, inputs, movable.get(movable.size() - 1).range().to(), movable);
            return;
        }
        int first = newerRuns(all);
        Runs newer = all.between(0, kind == Kind.CLEANING ? first : 0);
        Runs older = all.between(first + inputs.count(), all.count());
        Reading reading = Reading.forward(readAhead);
        try (RunWriter writer = catalog.newWriter(tableBytes, rest);
                Cursor entries = inputs.cursor(rest, reading);
                Cursor newerEntries = newer.cursor(rest, reading)) {
            Piece piece = new Piece(writer, newerEntries, older, (long) READ_LIMIT * tableBytes);
            byte[] end = piece.copy(entries, stopped);
            if (end != null) {
                complete(catalog, inputs, end, writer.finish(end));
            }
        }
    }

    private void complete(Catalog catalog, Runs inputs, byte[] end, List<Slice> merged) throws IOException {
        catalog.replace(inputs, rest.below(end), merged);
        rest = rest.startingAt(end);
    }

    private List<Slice> slicesLeft(Runs inputs) {
        return inputs.newestFirst().stream()
                .flatMap(run -> run.slicesIn(rest).stream())
                .toList();
    }

    /** The slices at the start that overlap no other and are worth a file, as when keys are added in order. */
    private List<Slice> movable(List<Slice> left, int tableBytes) {
        List<Slice> inOrder = new ArrayList<>(left);
        inOrder.sort(Comparator.comparing(slice -> slice.range().from(), Arrays::compareUnsigned));
        int count = 0;
        for (; count < inOrder.size(); count++) {
            Slice slice = inOrder.get(count);
            if (slice.bytes() < tableBytes / 8
                    || slice.bytes() < slice.table().id().size()
                    || !rest.contains(slice.range().from())
                    || (count + 1 < inOrder.size()
                            && slice.range().overlaps(inOrder.get(count + 1).range()))) {
                break;
            }
        }
        return inOrder.subList(0, count);
    }

    /** Copies the live entries of one piece. */
    private final class Piece {
        private final RunWriter writer;
        private final Cursor newerEntries;
        private final Runs older;
        private long bytesToRead;
        private @Nullable Entry newer;

        Piece(RunWriter writer, Cursor newerEntries, Runs older, long bytesToRead) throws IOException {
            this.writer = writer;
            this.newerEntries = newerEntries;
            this.older = older;
            this.bytesToRead = bytesToRead;
            this.newer = newerEntries.next();
        }

        /** Returns the bound at which the piece ends, or null if it was stopped. */
        byte @Nullable [] copy(Cursor entries, BooleanSupplier stopped) throws IOException {
            for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
                if (stopped.getAsBoolean()) {
                    return null;
                }
                if (isLive(entry)) {
                    writer.add(entry);
                }
                bytesToRead -= ENTRY_OVERHEAD + entry.valueLength();
                // A cleaning that stopped short of its table's end would free nothing.
                if (kind != Kind.CLEANING && (writer.isTableFull() || bytesToRead < 0)) {
                    Entry last = new Entry().set(entry.copyOfKey(), 0, null);
                    Entry next = entries.next();
                    return next == null ? rest.to() : KeyRange.separator(last, next);
                }
            }
            return rest.to();
        }

        private boolean isLive(Entry entry) throws IOException {
            while (newer != null && newer.compareKeyTo(entry) < 0) {
                newer = newerEntries.next();
            }
            if (newer != null && newer.compareKeyTo(entry) == 0) {
                return false;
            }
            return !entry.isTombstone() || older.mayContain(new SearchKey(entry.copyOfKey()));
        }
    }
}
