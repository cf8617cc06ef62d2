package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import java.util.HashMap;
import java.util.HashSet;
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

    private record Scan(Range range, int limit) {}

    private final Engine engine;
    private final MvccTransaction transaction;
    private final Map<Scan, Slice> pages = new HashMap<>();
    private long bytes;

    Rehearsal(Engine engine) {
        this.engine = engine;
        this.transaction = new MvccTransaction(engine, Isolation.REPEATABLE_READ, 0, MvccTransaction.Purpose.REHEARSAL);
    }

    void run(Function<? super Transaction, ?> work) {
        transaction.reader.shareScansWith(this);
        // Whatever the work does: the kept pages rely on this pin.
        transaction.reader.snapshot();
        try {
            Savepoint start = transaction.savepoint();
            try {
                Object unused = work.apply(transaction);
            } finally {
                transaction.rollback(start);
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
            slice = engine.tree.scan(range, limit, snapshot);
            if (bytes < MAX_BYTES) {
                pages.put(scan, slice);
                bytes += slice.rows().stream()
                                .mapToLong(row -> Paths.weight(row.path())
                                        + row.committed().weight())
                                .sum()
                        + 64;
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
        Range covered = kept.covered(asked);
        Set<Fqn> changed = new HashSet<>();
        engine.commits.runAsLeader(() -> engine.history.findSince(kept.asOf(), change -> {
            if (covered.contains(change.path())) {
                changed.add(change.path());
            }
            return false;
        }));
        if (!transaction.isOpen()) {
            return null;
        }
        List<Slice.Row> same = kept.rows().stream()
                .filter(row -> !changed.contains(row.path()))
                .toList();
        return new Slice(same, snapshot, kept.rest())
                .including(changed.stream()
                        .map(path -> new Slice.Row(path, engine.tree.at(path, snapshot)))
                        .filter(row -> row.committed().exists())
                        .toList());
    }
}
