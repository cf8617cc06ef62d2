package dev.coppice.storage;

import dev.coppice.store.Fqn;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Backward scans for storages that can only scan forwards. */
final class BackwardScans {
    private static final int FORWARD_PAGE_NODES = 1024;
    private static final long MAX_PAGE_BYTES = 1 << 20;

    private BackwardScans() {}

    /** Reads the whole range, and keeps only as much of its end as fits a page. */
    static Page byScanningForward(Storage storage, Fqn from, Fqn to, int limit) {
        Deque<StoredNode> lastFirst = new ArrayDeque<>();
        long bytes = 0;
        boolean droppedSome = false;
        for (Fqn next = from; next != null; ) {
            Page page = storage.scan(next, to, FORWARD_PAGE_NODES);
            for (StoredNode node : page.nodes()) {
                lastFirst.addFirst(node);
                bytes += sizeOf(node);
                while (lastFirst.size() > 1 && (lastFirst.size() > limit || bytes > MAX_PAGE_BYTES)) {
                    bytes -= sizeOf(lastFirst.removeLast());
                    droppedSome = true;
                }
            }
            next = page.next();
        }
        return new Page(
                List.copyOf(lastFirst), droppedSome ? lastFirst.getLast().path() : null);
    }

    private static long sizeOf(StoredNode node) {
        return (long) node.path().length() + node.attributes().length;
    }
}
