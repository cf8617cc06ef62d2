package dev.coppice.store.internal.maintenance;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import dev.coppice.store.StoreException;
import dev.coppice.store.TransactionEndedException;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.transaction.MvccTransaction;
import dev.coppice.store.internal.transaction.Transactions;
import dev.coppice.store.internal.versions.Paths;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.view.View;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Removes a subtree of any size in many transactions, from its deepest level up. After each of them the rest is a whole
 * tree, so a removal that was cut off needs no record of its own to be finished.
 */
public final class BatchedRemoval {
    private static final int MAX_BATCH_NODES = 2000;

    /** A batch ends at this much data, so that its transaction takes little of the memory that writers share. */
    private static final long MAX_BATCH_BYTES = 2 << 20;

    private record Batch(int removed, Fqn last) {}

    private final Transactions transactions;
    private final Fqn top;
    private final Progress progress;

    /** Halved whenever a batch fails, since indexes and triggers can make it larger than the transaction limit. */
    private int batchNodes = MAX_BATCH_NODES;

    private long removed;
    private boolean inBackground;
    private Predicate<MvccTransaction> stillWanted = tx -> true;

    public BatchedRemoval(Transactions transactions, Fqn top, Progress progress) {
        this.transactions = transactions;
        this.top = top;
        this.progress = progress;
    }

    /** Removes without waiting for locks, for as long as the condition holds at the start of each transaction. */
    void runWhile(Predicate<MvccTransaction> condition) {
        inBackground = true;
        stillWanted = condition;
        run();
    }

    /** Returns the number of nodes removed, expired ones included. */
    public long run() {
        if (top.isRoot()) {
            throw new IllegalArgumentException("the root cannot be removed; remove its children");
        }
        for (int depth = deepestLevel(); depth >= top.depth(); depth--) {
            Range level = Range.level(top, depth);
            for (Batch batch = removeBatch(level); batch != null; batch = removeBatch(level)) {
                removed += batch.removed;
                progress.report(removed, Progress.UNKNOWN);
                // Going on from the last path spares the storage a scan over what is already removed.
                level = new Range(batch.last.parent().child(batch.last.name() + '\0'), level.to());
            }
        }
        return removed;
    }

    private int deepestLevel() {
        return transactions.compute(Isolation.READ_COMMITTED, tx -> {
            int depth = top.depth();
            while (hasNodes(tx, Range.level(top, depth + 1))) {
                depth++;
            }
            return depth;
        });
    }

    private static boolean hasNodes(MvccTransaction tx, Range range) {
        return tx.asStored(() -> tx.nodesIn(range).iterator().hasNext());
    }

    /** Removes the first nodes of the range, or returns null if it has none. */
    private @Nullable Batch removeBatch(Range range) {
        while (true) {
            try {
                Function<MvccTransaction, @Nullable Batch> work = tx -> {
                    List<Fqn> paths = stillWanted.test(tx) ? tx.asStored(() -> firstPaths(tx, range)) : List.of();
                    return paths.isEmpty() ? null : new Batch(tx.removeSameLevel(paths), paths.get(paths.size() - 1));
                };
                return inBackground
                        ? transactions.computeInBackground(work)
                        : transactions.compute(Isolation.READ_COMMITTED, work);
            } catch (StorageException | WaitException | TransactionEndedException notAboutSize) {
                throw notAboutSize;
            } catch (StoreException perhapsTooLarge) {
                if (batchNodes == 1) {
                    throw perhapsTooLarge;
                }
                batchNodes /= 2;
            }
        }
    }

    private List<Fqn> firstPaths(MvccTransaction tx, Range range) {
        List<Fqn> paths = new ArrayList<>();
        long bytes = 0;
        Iterator<Node> nodes = tx.nodesIn(range).iterator();
        while (paths.size() < batchNodes && bytes < MAX_BATCH_BYTES && nodes.hasNext()) {
            Node node = nodes.next();
            paths.add(node.path());
            bytes += Paths.weight(node.path()) + View.versionOf(node).weight();
        }
        return paths;
    }
}
