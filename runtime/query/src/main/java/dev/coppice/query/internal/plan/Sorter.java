package dev.coppice.query.internal.plan;

import dev.coppice.query.Row;
import dev.coppice.query.internal.script.Attributes;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Sorts a query's rows in memory, and keeps no more of them than its limit. Rows that lack the attribute come last, and
 * equal ones by name.
 *
 * <p>In the query's own snapshot, a row can be read again and is the same. So when memory gets short, only the sort keys
 * and paths are kept, and rows of any size can be sorted.
 */
final class Sorter {
    private static final int BYTES_PER_ENTRY = 150;

    private static final class Entry {
        final @Nullable Object key;
        final Fqn path;

        @Nullable
        Row row;

        Entry(@Nullable Object key, Fqn path) {
            this.key = key;
            this.path = path;
        }

        long weight() {
            return row == null
                    ? BYTES_PER_ENTRY + Values.weigh(key) + Values.weigh(path.name())
                    : Rows.weigh(row) + Values.weigh(key);
        }
    }

    private final Execution execution;
    private final SortMemory.Share memory;
    private final Comparator<Entry> order;

    /** The last row is at the head, where a better one replaces it. */
    private final PriorityQueue<Entry> kept;

    private List<Entry> sorted = List.of();
    private boolean keysOnly;

    private Sorter(Execution execution, SortMemory.Share memory) {
        Comparator<Object> ascending = Values::compare;
        Comparator<@Nullable Object> keys =
                Comparator.nullsLast(execution.query().descending() ? ascending.reversed() : ascending);
        Comparator<Entry> byKey = (a, b) -> keys.compare(a.key, b.key);
        this.execution = execution;
        this.memory = memory;
        this.order = byKey.thenComparing(entry -> entry.path);
        this.kept = new PriorityQueue<>(order.reversed());
    }

    static Sorter sort(Execution execution, SortMemory.Share memory) {
        try {
            Sorter sorter = new Sorter(execution, memory);
            sorter.readAll();
            return sorter;
        } catch (RuntimeException | Error failure) {
            memory.giveAllBack();
            throw failure;
        }
    }

    int size() {
        return sorted.size();
    }

    Row get(int index) {
        Entry entry = sorted.get(index);
        return entry.row == null ? Rows.of(execution.plan().transaction().get(entry.path)) : entry.row;
    }

    private void readAll() {
        String attribute = execution.query().order();
        Cursor rows = execution.plan().rows(false, execution.runs()).openAfter(null);
        for (Cursor.Hit hit = rows.next(); hit != null; hit = rows.next()) {
            Object key = Attributes.valueOf(execution.plan().transaction(), hit.node(), attribute);
            execution.notes().attributeRead(attribute, key != null);
            offer(new Entry(key, hit.node().path()), hit.node());
        }
        sorted = kept.stream().sorted(order).toList();
        kept.clear();
    }

    private void offer(Entry entry, Node node) {
        if (kept.size() >= execution.query().maxRows()) {
            if (kept.isEmpty() || order.compare(entry, kept.element()) > 0) {
                return;
            }
            memory.add(-kept.remove().weight());
        }
        entry.row = keysOnly ? null : Rows.of(node);
        kept.add(entry);
        memory.add(entry.weight());
        if (!keysOnly && execution.ownSnapshot() && memory.isHalfFull()) {
            keysOnly = true;
            memory.giveAllBack();
            for (Entry each : kept) {
                each.row = null;
                memory.add(each.weight());
            }
        }
        if (memory.isFull()) {
            throw memory.exhausted();
        }
    }
}
