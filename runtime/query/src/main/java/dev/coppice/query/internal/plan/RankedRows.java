package dev.coppice.query.internal.plan;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Rows in a query's order, one at a time. */
@FunctionalInterface
interface RankedRows {
    RankedRows NONE = () -> null;

    /** Returns null at the end, and at each call after it. */
    @Nullable
    Ranked next();

    static RankedRows of(List<Ranked> sorted) {
        Iterator<Ranked> rows = sorted.iterator();
        return () -> rows.hasNext() ? rows.next() : null;
    }

    /** Goes on with other rows, which are not opened until these have ended. */
    default RankedRows then(Supplier<RankedRows> others) {
        RankedRows first = this;
        return new RankedRows() {
            private @Nullable RankedRows second;

            @Override
            public @Nullable Ranked next() {
                if (second == null) {
                    Ranked row = first.next();
                    if (row != null) {
                        return row;
                    }
                    second = others.get();
                }
                return second.next();
            }
        };
    }

    /** Interleaves the sources, and gives a row that several have once. */
    static RankedRows merge(List<RankedRows> sources, Ordering ordering) {
        if (sources.size() == 1) {
            return sources.get(0);
        }
        record Head(Ranked row, RankedRows rest) {}
        Comparator<Head> order = (a, b) -> ordering.compare(a.row.position(), b.row.position());
        PriorityQueue<Head> heads = new PriorityQueue<>(order);
        List<RankedRows> toAdvance = new ArrayList<>(sources);
        return () -> {
            for (RankedRows source : toAdvance) {
                Ranked row = source.next();
                if (row != null) {
                    heads.add(new Head(row, source));
                }
            }
            toAdvance.clear();
            Head first = heads.peek();
            while (first != null && !heads.isEmpty() && order.compare(first, heads.element()) == 0) {
                toAdvance.add(heads.remove().rest);
            }
            return first == null ? null : first.row;
        };
    }
}
