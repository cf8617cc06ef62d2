package dev.coppice.query.internal.index;

import dev.coppice.query.QueryException;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * Fills an index while writers go on.
 *
 * <p>Writers maintain an index from the commit that adds its rule. The builder adds the older children in small
 * serializable batches, so a batch that raced with a writer is done again, and no child is locked. Each batch stores how
 * far it came, so a build goes on after a restart.
 */
final class IndexBuilder {
    /** As many as the first four pages of a scan hold. */
    private static final int BATCH_ROWS = 480;

    /** Ends a batch of long keys early, so that it fits in a small transaction limit. */
    private static final int BATCH_CHARS = 64 << 10;

    /** Drops an index, unless its name stands for another by now. */
    private final Consumer<Index> dropper;

    private final Store store;
    private final BackgroundWrites writes;
    private final Set<String> underWay = ConcurrentHashMap.newKeySet();

    IndexBuilder(Store store, BackgroundWrites writes, Consumer<Index> dropper) {
        this.store = store;
        this.writes = writes;
        this.dropper = dropper;
    }

    /** Keeps {@link IndexMaintenance} from building an index whose creator will, and must hear of a clash. */
    void reserve(Index index) {
        underWay.add(index.id());
    }

    void release(Index index) {
        underWay.remove(index.id());
    }

    boolean isReserved(Index index) {
        return underWay.contains(index.id());
    }

    /**
     * Returns when the index is ready, or has been dropped by somebody else.
     *
     * @throws QueryException if two children clash, after dropping the index. Any other failure leaves it to be resumed.
     */
    void build(Index index) {
        try {
            for (boolean more = true; more; ) {
                more = writes.compute(Isolation.SERIALIZABLE, tx -> addBatch(tx, index));
            }
        } catch (QueryException clash) {
            dropper.accept(index);
            throw new QueryException(clash.getMessage() + "; the index is dropped", clash);
        }
    }

    /** Says whether there are more children. */
    private boolean addBatch(Transaction tx, Index index) {
        IndexState state = IndexState.read(tx, index);
        if (!state.isBuilding() || !index.isDefinedIn(tx)) {
            return false;
        }
        if (store.isShared()) {
            // In a pass of its own, since keeping the values of a batch for later could take too much memory.
            tx.preload(tx.children(index.parent(), state.next(), null).stream()
                    .limit(BATCH_ROWS)
                    .map(child -> index.entryOf(child.name(), index.valuesOf(child::get)))
                    .toList());
        }
        EntryWriter entries = new EntryWriter(store, tx, index);
        int rows = 0;
        int chars = 0;
        for (Node child : tx.children(index.parent(), state.next(), null)) {
            chars += entries.add(child.name(), index.valuesOf(child::get));
            if (++rows == BATCH_ROWS || chars >= BATCH_CHARS) {
                new IndexState(state.phase(), child.name() + '\0').write(tx, index);
                return true;
            }
        }
        IndexCatalog.markReady(tx, index);
        return false;
    }
}
