package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How one run of a query finds its rows. Each row is one version of a node, which the filters and the reader both see. */
public final class Plan {
    private final Store store;
    private final Transaction tx;
    private final Source source;
    private final @Nullable IndexChoice choice;
    private final ChildPrefetcher prefetcher;

    Plan(Store store, Transaction tx, Source source, @Nullable IndexChoice choice, ChildPrefetcher prefetcher) {
        this.store = store;
        this.tx = tx;
        this.source = source;
        this.choice = choice;
        this.prefetcher = prefetcher;
    }

    /** Gives the rows to a script, which must read them all before it writes. */
    public Stream<Node> rows(Run run) {
        Cursor rows = rows(false, () -> run).openAfter(null);
        return Stream.iterate(rows.next(), Objects::nonNull, last -> rows.next())
                .map(hit -> Objects.requireNonNull(hit).node());
    }

    /**
     * The children that pass the filters.
     *
     * @param interleavesWrites whether the transaction may write between two rows
     * @param runs gives the budget of time and memory for each row
     */
    AccessPath rows(boolean interleavesWrites, Supplier<Run> runs) {
        AccessPath candidates = candidates(interleavesWrites);
        return position -> {
            Cursor cursor = candidates.openAfter(position);
            return () -> {
                Cursor.Hit hit = cursor.next();
                while (hit != null && !passes(hit.node(), runs)) {
                    hit = cursor.next();
                }
                return hit;
            };
        };
    }

    Transaction transaction() {
        return tx;
    }

    Source source() {
        return source;
    }

    boolean usesIndex() {
        return choice != null;
    }

    String describe() {
        String way = choice == null ? "scan the children of " + source.parent() : choice.describe();
        return source.filters().isEmpty() ? way : way + ", then filter";
    }

    /** Drops what is being read ahead. Any thread may call it. */
    void cancel() {
        prefetcher.cancel();
    }

    private AccessPath candidates(boolean interleavesWrites) {
        if (choice == null) {
            return new ChildScan(tx, source.parent());
        }
        Index index = choice.index();
        IndexKeys.Range range = choice.range();
        IndexReader reader = new IndexReader(tx, index, prefetcher);
        Object value = choice.value();
        if (value != null) {
            return new ValueLookup(tx, index, value, reader);
        }
        if (interleavesWrites || tx.isolation() == Isolation.READ_COMMITTED) {
            return new CollectedRange(store, tx, index, range, prefetcher);
        }
        return position -> reader.open(range, AccessPath.successorOf(position));
    }

    private boolean passes(Node row, Supplier<Run> runs) {
        Run run = runs.get();
        run.step(1);
        for (Script filter : source.filters()) {
            if (!filter.test(run, row)) {
                return false;
            }
        }
        return true;
    }
}
