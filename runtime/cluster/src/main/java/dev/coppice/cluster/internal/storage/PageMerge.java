package dev.coppice.cluster.internal.storage;

import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Builds one page of a scan: the recent writes of its range, laid over the node table's rows. */
final class PageMerge {
    private final int limit;
    private final boolean backward;
    private final Comparator<Fqn> order;

    /** In the order of the scan. A removed node is empty. */
    private final NavigableMap<Fqn, Optional<StoredNode>> nodes;

    /** The last path up to which both sources have been read, or null if they have been read to the end. */
    private @Nullable Fqn completeUpTo;

    private int removals;

    /** Copies the first recent writes, which must be done before the table is read; see {@link RecentWrites}. */
    PageMerge(RecentWrites recent, Fqn from, Fqn to, int limit, boolean backward) {
        this.limit = limit;
        this.backward = backward;
        this.order = backward ? Storage.ORDER.reversed() : Storage.ORDER;
        this.nodes = new TreeMap<>(order);
        NavigableSet<Fqn> paths = recent.pathsBetween(from, to);
        for (Fqn path : backward ? paths.descendingSet() : paths) {
            if (nodes.size() - removals == limit) {
                completeUpTo = nodes.lastKey();
                break;
            }
            RecentWrites.Write write = recent.find(path);
            if (write != null) {
                nodes.put(path, write.toNode(path));
                removals += write.attributes() == null ? 1 : 0;
            }
        }
    }

    /** How many rows to ask the table for, so that a run of removed nodes does not leave the page empty. */
    long rowsWanted() {
        return (long) limit + removals;
    }

    Page over(NodeTable.Nodes table) {
        table.nodes().forEach(node -> nodes.putIfAbsent(node.path(), Optional.of(node)));
        if (table.more()) {
            Fqn lastRow =
                    table.nodes().stream().map(StoredNode::path).max(order).orElseThrow();
            completeUpTo = completeUpTo == null || order.compare(lastRow, completeUpTo) < 0 ? lastRow : completeUpTo;
        }
        List<StoredNode> page = new ArrayList<>();
        long bytes = 0;
        for (Optional<StoredNode> node : (completeUpTo == null ? nodes : nodes.headMap(completeUpTo, true)).values()) {
            if (node.isPresent()) {
                if (page.size() == limit || bytes >= NodeTable.PAGE_BYTES) {
                    return new Page(
                            page, boundaryAfter(page.get(page.size() - 1).path()));
                }
                page.add(node.get());
                bytes += node.get().attributes().length;
            }
        }
        return new Page(page, completeUpTo == null ? null : boundaryAfter(completeUpTo));
    }

    /** A range includes its start and not its end. So a forward scan goes on at the very next path that can exist. */
    private Fqn boundaryAfter(Fqn last) {
        if (backward) {
            return last;
        }
        return last.isRoot() ? Fqn.of("") : last.parent().child(last.name() + '\0');
    }
}
