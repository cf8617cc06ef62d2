package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Groups writes into transactions of a bounded size, or passes them on to the caller's transaction. Counts what has
 * been committed, so that an import that fails can say how far it came.
 */
final class Batches {
    private static final int MAX_WRITES = 1000;
    private static final long MAX_BYTES = 1 << 20;

    private final Tree tree;
    private final Runnable afterBatch;

    /** Each may be run again after a conflict, and says whether it replaced attributes. */
    private final List<Predicate<Transaction>> pending = new ArrayList<>();

    /** How many of the pending writes are of the file's own nodes. */
    private int pendingNodes;

    private long pendingWrites;
    private long pendingBytes;

    private boolean changedAnything;
    private long nodesWritten;
    private long nodesOverwritten;

    Batches(Tree tree, Runnable afterBatch) {
        this.tree = tree;
        this.afterBatch = afterBatch;
    }

    /** Adds the write of one of the file's nodes. The work says whether it replaced attributes. */
    void write(Fqn path, long bytes, Predicate<Transaction> work) {
        add(work, 1, bytes + path.length());
        pendingNodes++;
    }

    /** Adds a write that the file's nodes make necessary. */
    void adjust(long writes, long bytes, Consumer<Transaction> work) {
        Predicate<Transaction> replacesNothing = tx -> {
            work.accept(tx);
            return false;
        };
        add(replacesNothing, writes, bytes);
    }

    /** Removes a subtree of any size. */
    void remove(Fqn top) {
        Size size = measure(top);
        if (size.fitsOneBatch() || !(tree instanceof Store store)) {
            adjust(size.nodes, size.bytes, tx -> tx.remove(top));
        } else {
            flush();
            changedAnything = true;
            store.removeInBatches(top, (done, total) -> afterBatch.run());
        }
    }

    /** Moves a subtree, which takes one transaction whatever its size. */
    void move(Fqn from, Fqn to) {
        Size size = measure(from);
        adjust(2 * size.nodes, 2 * size.bytes, tx -> tx.move(from, to));
    }

    /** Called between records. A batch ends here if it can, so that a record commits with its descendants. */
    void flushIfFull() {
        if (pendingWrites >= MAX_WRITES || pendingBytes >= MAX_BYTES) {
            flush();
        }
    }

    void flush() {
        if (pending.isEmpty()) {
            return;
        }
        if (tree instanceof Store store) {
            nodesOverwritten += store.compute(Isolation.READ_COMMITTED, this::run);
        } else {
            nodesOverwritten += run((Transaction) tree);
        }
        changedAnything = true;
        nodesWritten += pendingNodes;
        pendingNodes = 0;
        pending.clear();
        pendingWrites = 0;
        pendingBytes = 0;
        afterBatch.run();
    }

    boolean changedAnything() {
        return changedAnything;
    }

    long nodesWritten() {
        return nodesWritten;
    }

    long nodesOverwritten() {
        return nodesOverwritten;
    }

    private void add(Predicate<Transaction> write, long writes, long bytes) {
        // A write that is larger than a batch gets one to itself.
        if (pendingWrites + writes > 2 * MAX_WRITES || pendingBytes + bytes > 2 * MAX_BYTES) {
            flush();
        }
        pending.add(write);
        pendingWrites += writes;
        pendingBytes += bytes;
    }

    private long run(Transaction tx) {
        long overwritten = 0;
        for (Predicate<Transaction> write : pending) {
            overwritten += write.test(tx) ? 1 : 0;
        }
        return overwritten;
    }

    private record Size(long nodes, long bytes) {
        boolean fitsOneBatch() {
            return nodes <= MAX_WRITES && bytes <= MAX_BYTES;
        }
    }

    /** Stops reading once the subtree is too large for a batch. */
    private Size measure(Fqn top) {
        Size size = new Size(0, 0);
        for (Iterator<Node> nodes = tree.walk(top).iterator(); size.fitsOneBatch() && nodes.hasNext(); ) {
            Node node = nodes.next();
            long bytes = ImportedNode.plain(node.path(), node.attributes(), 0).bytes() + node.annotation().length;
            size = new Size(size.nodes + 1, size.bytes + bytes + node.path().length());
        }
        return size;
    }
}
