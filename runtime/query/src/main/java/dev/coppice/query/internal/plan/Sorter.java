package dev.coppice.query.internal.plan;

import dev.coppice.store.Node;
import java.util.AbstractList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sorts rows in memory, and keeps no more of them than a limit.
 *
 * <p>In the query's own snapshot, a row can be read again and is the same. So when memory gets short, only the positions are
 * kept, and rows of any size can be sorted.
 */
final class Sorter {
    private static final class Entry {
        final Position position;

        @Nullable
        Node node;

        long weight;

        Entry(Position position, @Nullable Node node) {
            this.position = position;
            keep(node);
        }

        void keep(@Nullable Node version) {
            node = version;
            weight = position.weight() + (version == null ? 0 : Rows.weigh(Rows.of(version)));
        }
    }

    private final Ordering ordering;
    private final long limit;
    private final SortMemory.Share memory;
    private final @Nullable Function<String, Node> reread;
    private final Comparator<Entry> order;

    /** The last row is at the head, where a better one replaces it. */
    private final PriorityQueue<Entry> kept;

    private long bytes;
    private boolean positionsOnly;

    /** The function reads a row again by its name. It is null if the row might have changed by then. */
    Sorter(Ordering ordering, long limit, SortMemory.Share memory, @Nullable Function<String, Node> reread) {
        this.ordering = ordering;
        this.limit = limit;
        this.memory = memory;
        this.reread = reread;
        this.order = (a, b) -> ordering.compare(a.position, b.position);
        this.kept = new PriorityQueue<>(order.reversed());
    }

    void offer(Ranked row) {
        if (kept.size() >= limit) {
            if (kept.isEmpty() || ordering.compare(row.position(), kept.element().position) > 0) {
                return;
            }
            take(-kept.remove().weight);
        }
        Entry entry = new Entry(row.position(), positionsOnly ? null : row.node());
        kept.add(entry);
        take(entry.weight);
        if (!positionsOnly && reread != null && memory.isHalfFull()) {
            positionsOnly = true;
            take(-bytes);
            for (Entry each : kept) {
                each.keep(null);
                take(each.weight);
            }
        }
        memory.check("sorting", "add a limit or a filter");
    }

    /** Ends the input. The memory stays taken. */
    List<Ranked> toList() {
        List<Entry> sorted = kept.stream().sorted(order).toList();
        kept.clear();
        return new AbstractList<>() {
            @Override
            public Ranked get(int index) {
                Entry entry = sorted.get(index);
                Node node =
                        entry.node == null ? Objects.requireNonNull(reread).apply(entry.position.name()) : entry.node;
                return new Ranked(node, entry.position);
            }

            @Override
            public int size() {
                return sorted.size();
            }
        };
    }

    /** Ends the input. The memory is given back after the last row. */
    RankedRows drain() {
        return RankedRows.of(toList()).then(() -> {
            take(-bytes);
            return RankedRows.NONE;
        });
    }

    private void take(long more) {
        bytes += more;
        memory.add(more);
    }
}
