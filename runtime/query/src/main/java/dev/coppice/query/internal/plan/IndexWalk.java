package dev.coppice.query.internal.plan;

import dev.coppice.query.Query.SortKey;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.query.internal.index.IndexKeys.Range;
import dev.coppice.query.internal.index.IndexKeys.Ties;
import dev.coppice.query.internal.plan.IndexReader.Entry;
import dev.coppice.store.Node;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives the rows of one {@link Branch} in a query's order, and reads little more than it gives.
 *
 * <p>The entries' own order is not quite the query's: ties go by ascending name in both directions, missing values come last
 * in both, each key has its own direction, and cut keys are not in order among themselves. So the walk goes from value to
 * value of one attribute, and takes the entries that tie in it together. A few are sorted in memory. Many are walked in the
 * same way by the next attribute, and at last by name; they are sorted only if the index says no more about their order.
 */
final class IndexWalk {
    /** Sorting this many rows costs about as much as opening another scan. */
    private static final int FEW_TIES = 16;

    /**
     * The entries that tie in the first attributes of the index, and so in the first keys of the ordering.
     *
     * @param prefix the keys of those attributes
     * @param depth how many attributes they are
     * @param key the first sort key in which the entries may differ
     * @param after the position to go on from, if it ties with these entries too
     */
    private record Level(
            String prefix,
            int depth,
            int key,
            Range range,
            @Nullable Position after) {}

    private final Branch branch;
    private final Ordering ordering;
    private final IndexReader reader;
    private final Function<Node, @Nullable Ranked> admit;
    private final Supplier<Sorter> sorters;

    /** The function gives null for a child that is no row, or that does not follow the position given to {@link #open}. */
    IndexWalk(
            Branch branch,
            Ordering ordering,
            IndexReader reader,
            Function<Node, @Nullable Ranked> admit,
            Supplier<Sorter> sorters) {
        this.branch = branch;
        this.ordering = ordering;
        this.reader = reader;
        this.admit = admit;
        this.sorters = sorters;
    }

    RankedRows open(@Nullable Position after) {
        return branch.isOneEntry()
                ? sorted(branch.range())
                : walk(new Level(
                        IndexKeys.keysOf(branch.values()), branch.values().size(), 0, branch.range(), after));
    }

    private RankedRows walk(Level level) {
        if (level.key == ordering.keys().size()) {
            return level.depth == branch.index().attributes().size() ? byName(level) : sorted(level.range);
        }
        SortKey key = ordering.keys().get(level.key);
        Object fixed = branch.valueOf(key.attribute());
        if (fixed != null) {
            int order = level.after == null
                    ? 1
                    : ordering.compare(level.key, fixed, level.after.values().get(level.key));
            return order < 0
                    ? RankedRows.NONE
                    : walk(new Level(
                            level.prefix, level.depth, level.key + 1, level.range, order == 0 ? level.after : null));
        }
        return branch.continuesWith(level.depth, key.attribute())
                ? byValue(level, key.descending())
                : sorted(level.range);
    }

    private RankedRows byValue(Level level, boolean descending) {
        Range start = level.after == null ? null : tiesOf(level, level.after);
        if (!descending) {
            return new Runs(level, from(level.range, start == null ? "" : start.from()), false);
        }
        Range absent = IndexKeys.ABSENT.under(level.prefix);
        RankedRows lacking = new Runs(level, level.range.intersect(absent), false);
        if (absent.equals(start)) {
            return lacking;
        }
        Range present = level.range.intersect(IndexKeys.PRESENT.under(level.prefix));
        return new Runs(level, start == null ? present : present.intersect(new Range("", start.to())), true)
                .then(() -> lacking);
    }

    private RankedRows byName(Level level) {
        String start = level.after == null ? "" : level.prefix + IndexKeys.startOfName(level.after.name());
        return new Runs(level, from(level.range, start), false);
    }

    private RankedRows sorted(Range range) {
        return sorted(reader.entries(List.of(range), false));
    }

    private RankedRows sorted(Iterator<Entry> entries) {
        Sorter sorter = sorters.get();
        entries.forEachRemaining(entry -> {
            Ranked row = rowOf(entry);
            if (row != null) {
                sorter.offer(row);
            }
        });
        return sorter.drain();
    }

    private RankedRows single(Entry entry) {
        Ranked row = rowOf(entry);
        return row == null ? RankedRows.NONE : RankedRows.of(List.of(row));
    }

    /** Without a snapshot, the child may have moved since its entry was read, and would then be out of order. */
    private @Nullable Ranked rowOf(Entry entry) {
        Node child = reader.childOf(entry);
        return entry.name().equals(branch.index().entryName(child)) ? admit.apply(child) : null;
    }

    private static Range tiesOf(Level level, Position position) {
        String key = IndexKeys.keyOf(position.values().get(level.key));
        return IndexKeys.tiesAt(key, 0).range().under(level.prefix);
    }

    private static Range from(Range range, String start) {
        return range.intersect(new Range(start, range.to()));
    }

    /** Goes through a range of one level in one direction, from one run of ties to the next. */
    private final class Runs implements RankedRows {
        private final Level level;
        private final Range range;
        private final boolean backward;
        private Iterator<Entry> entries;
        private RankedRows run = NONE;

        /** The first entry of the next run, if it has been read. */
        private @Nullable Entry ahead;

        Runs(Level level, Range range, boolean backward) {
            this.level = level;
            this.range = range;
            this.backward = backward;
            this.entries = reader.entries(List.of(range), backward);
        }

        @Override
        public @Nullable Ranked next() {
            Ranked row = run.next();
            while (row == null && (ahead != null || entries.hasNext())) {
                Entry first = ahead == null ? entries.next() : ahead;
                ahead = null;
                run = runFrom(first);
                row = run.next();
            }
            return row;
        }

        private RankedRows runFrom(Entry first) {
            if (level.key < ordering.keys().size()) {
                return runOf(first, IndexKeys.tiesAt(first.name(), level.prefix.length()));
            }
            String name = first.child().name();
            return IndexKeys.mayBeCut(name)
                    ? runOf(first, new Ties(IndexKeys.namesCutLike(name).under(level.prefix), false))
                    : single(first);
        }

        private RankedRows runOf(Entry first, Ties ties) {
            List<Entry> few = new ArrayList<>(List.of(first));
            while (few.size() <= FEW_TIES) {
                Entry next = entries.hasNext() ? entries.next() : null;
                if (next == null || !next.name().startsWith(ties.range().from())) {
                    ahead = next;
                    return few.size() == 1 ? single(first) : sorted(few.iterator());
                }
                few.add(next);
            }
            Range tied = ties.range();
            Range beyond = backward ? new Range(range.from(), tied.from()) : new Range(tied.to(), range.to());
            entries = reader.entries(List.of(beyond), backward);
            if (!ties.equal()) {
                return sorted(tied);
            }
            Position after = level.after != null && tiesOf(level, level.after).equals(tied) ? level.after : null;
            return walk(new Level(tied.from(), level.depth + 1, level.key + 1, tied, after));
        }
    }
}
