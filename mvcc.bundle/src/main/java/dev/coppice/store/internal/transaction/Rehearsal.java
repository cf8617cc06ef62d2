package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.Savepoint;
import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A dry run of some work, which takes no lock and writes nothing. It leaves the nodes that it read in the cache. Scans
 * bypass the cache, so it keeps their pages for the real run, and stays open so that the history can bring them up to
 * date.
 */
final class Rehearsal implements AutoCloseable {
    private static final long MAX_BYTES = 4 << 20;
    private static final int PAGE_OVERHEAD = 64;

    private record Scan(Range range, int limit) {}

    private final MvccTransaction transaction;
    private final CommittedTree tree;
    private final CommitPipeline pipeline;
    private final Map<Scan, Slice> pages = new HashMap<>();
    private long bytes;

    /** Takes a new transaction with a snapshot, for the purpose of a rehearsal, and closes it in the end. */
    Rehearsal(MvccTransaction transaction, CommittedTree tree, CommitPipeline pipeline) {
        this.transaction = transaction;
        this.tree = tree;
        this.pipeline = pipeline;
    }

    void run(Function<? super MvccTransaction, ?> work) {
        transaction.shareScansWith(this);
        try {
            // Takes the snapshot now, whatever the work does: it keeps the history that brings the pages up to date.
            transaction.root();
            Savepoint start = transaction.savepoint();
            try {
                Object unused = work.apply(transaction);
            } finally {
                transaction.rollback(start);
                // The transaction stays open, and the real run needs that memory.
                transaction.releaseMemory();
            }
        } catch (RuntimeException failure) {
            // Its data was stale, or else the real run will fail in the same way.
            System.getLogger(Rehearsal.class.getName()).log(System.Logger.Level.DEBUG, "a rehearsal failed", failure);
        }
    }

    /** Scans at the snapshot of the rehearsal or of the real run. */
    Slice scan(Range range, int limit, long snapshot) {
        Scan scan = new Scan(range, limit);
        Slice kept = pages.get(scan);
        Slice slice = kept == null ? null : update(kept, range, snapshot);
        if (slice == null) {
            slice = tree.scan(range, limit, snapshot);
            if (bytes < MAX_BYTES) {
                pages.put(scan, slice);
                bytes += PAGE_OVERHEAD + slice.weight();
            }
        }
        return slice;
    }

    @Override
    public void close() {
        transaction.close();
    }

    /** Returns null if the history no longer reaches back to the page. */
    private @Nullable Slice update(Slice kept, Range asked, long snapshot) {
        if (kept.asOf() == snapshot) {
            return kept;
        }
        Set<Fqn> changed = pipeline.changedSince(kept.asOf(), kept.covered(asked));
        if (!transaction.isOpen()) {
            return null;
        }
        List<Slice.Row> same = kept.rows().stream()
                .filter(row -> !changed.contains(row.path()))
                .toList();
        return new Slice(same, snapshot, kept.rest())
                .including(changed.stream()
                        .map(path -> new Slice.Row(path, tree.at(path, snapshot)))
                        .filter(row -> row.committed().exists())
                        .toList());
    }
}
