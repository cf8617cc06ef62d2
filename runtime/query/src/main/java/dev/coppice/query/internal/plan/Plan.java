package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How one run of a query finds its rows. Each row is one version of a node, which the filters and the reader both see. */
public final class Plan {
    /** More branches are not merged but sorted, since each would read a page of entries for the first row. */
    private static final int MAX_MERGED_BRANCHES = 256;

    private final Store store;
    private final Transaction tx;
    private final Source source;
    private final Ordering ordering;
    private final List<IndexChoice> choices;
    private final List<Branch> branches;
    private final ChildPrefetcher prefetcher;
    private final SortMemory.Share memory;

    /** The choices together hold every row. With none, the children are scanned. */
    Plan(
            Store store,
            Transaction tx,
            Source source,
            Ordering ordering,
            List<IndexChoice> choices,
            ChildPrefetcher prefetcher,
            SortMemory.Share memory) {
        this.store = store;
        this.tx = tx;
        this.source = source;
        this.ordering = ordering;
        this.choices = choices;
        this.branches =
                choices.stream().flatMap(choice -> choice.branches().stream()).toList();
        this.prefetcher = prefetcher;
        this.memory = memory;
    }

    /** Drops what is being read ahead, and gives back the memory for sorting. Any thread may call it. */
    public void close() {
        prefetcher.cancel();
        memory.close();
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

    Store store() {
        return store;
    }

    Ordering ordering() {
        return ordering;
    }

    List<Branch> branches() {
        return branches;
    }

    ChildPrefetcher prefetcher() {
        return prefetcher;
    }

    SortMemory.Share memory() {
        return memory;
    }

    Node child(String name) {
        return tx.get(source.parent().child(name)).snapshot();
    }

    boolean usesIndex() {
        return !choices.isEmpty();
    }

    /** Says whether the rows are found in the plan's order, so that it can stop at a limit. */
    boolean leadsInOrder() {
        return choices.isEmpty()
                ? ordering.keys().isEmpty()
                : branches.size() <= MAX_MERGED_BRANCHES
                        && choices.stream().allMatch(choice -> choice.leadsInOrder(ordering));
    }

    /** The order that is cheapest to follow. */
    Ordering naturalOrder() {
        List<Index> indexes =
                choices.stream().map(IndexChoice::index).distinct().toList();
        return indexes.size() == 1 ? Ordering.ascending(indexes.get(0).attributes()) : Ordering.BY_NAME;
    }

    Plan orderedBy(Ordering other) {
        return new Plan(store, tx, source, other, choices, prefetcher, memory);
    }

    String describe() {
        StringBuilder text = new StringBuilder(
                choices.isEmpty()
                        ? "scan the children of "
                        : choices.stream()
                                .map(IndexChoice::describe)
                                .collect(Collectors.joining(", and ", "use ", " in ")));
        text.append(source.parent());
        int keys = ordering.keys().size();
        int served = leadsInOrder()
                ? choices.stream()
                        .mapToInt(choice -> choice.keysServed(ordering))
                        .min()
                        .orElse(0)
                : 0;
        if (served > 0) {
            text.append(", in the order of ").append(ordering.describe(0, served));
        }
        if (!source.filters().isEmpty()) {
            text.append(", then filter");
        }
        if (served < keys) {
            text.append(served == 0 ? ", then sort by " : ", then sort ties by ")
                    .append(ordering.describe(served, keys));
        }
        return text.toString();
    }

    /** The children that may pass the filters, in no particular order. */
    AccessPath candidates(boolean interleavesWrites) {
        if (choices.isEmpty() || choices.get(0).isWhole()) {
            return new ChildScan(tx, source.parent());
        }
        if (branches.size() == 1 && branches.get(0).isOneValue()) {
            return new ValueLookup(tx, branches.get(0), prefetcher);
        }
        List<IndexRanges> ranges = IndexRanges.of(branches);
        return interleavesWrites || tx.isolation() == Isolation.READ_COMMITTED
                ? new CollectedRange(store, tx, source.parent(), ranges, prefetcher)
                : new IndexUnion(tx, ranges, prefetcher);
    }

    boolean passes(Node row, Supplier<Run> runs) {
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
