package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.script.Attributes;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Finds the first rows of a query in its order: by walking indexes if the plan allows, and otherwise by sorting. */
final class SortedRows {
    private final Execution execution;
    private final Plan plan;
    private final Transaction tx;
    private final Ordering ordering;
    private final List<String> attributes;
    private final long limit;

    SortedRows(Execution execution, long limit) {
        this.execution = execution;
        this.plan = execution.plan();
        this.tx = plan.transaction();
        this.ordering = plan.ordering();
        this.attributes = ordering.attributes();
        this.limit = limit;
    }

    /** Says whether {@link #open} finds the rows as they are asked for. */
    boolean isStreamed() {
        return plan.leadsInOrder() && tx.isolation() != Isolation.READ_COMMITTED;
    }

    /**
     * The rows after a position, or from the start. The caller must stop at the limit, and must not write in between. Rows that
     * were opened earlier must not be read any more.
     */
    RankedRows open(@Nullable Position after) {
        plan.memory().giveAllBack();
        return isStreamed() ? walk(tx, after, node -> admit(node, after)) : RankedRows.of(collect(after));
    }

    /** Finds all the rows up to the limit at once, so that later writes do not disturb them. */
    List<Ranked> collect(@Nullable Position after) {
        try {
            Sorter sorter = newSorter();
            if (isStreamed()) {
                RankedRows rows = open(after);
                Ranked row;
                for (long found = 0; found < limit && (row = rows.next()) != null; found++) {
                    sorter.offer(row);
                }
            } else if (!plan.leadsInOrder()) {
                offerAll(plan.candidates(false).openAfter(null), node -> admit(node, after), sorter);
            } else {
                collectWithoutSnapshot(after, sorter);
            }
            return sorter.toList();
        } catch (RuntimeException | Error failure) {
            plan.memory().giveAllBack();
            throw failure;
        }
    }

    Position positionOf(Node row) {
        List<@Nullable Object> values = new ArrayList<>(attributes.size());
        for (String attribute : attributes) {
            Object value = Attributes.valueOf(tx, row, attribute);
            execution.notes().attributeRead(attribute, value != null);
            values.add(value);
        }
        return new Position(values, row.name());
    }

    /**
     * Another commit could move a row past the walk, or ahead of it again. So the transaction's walk, which finds its own
     * writes, is followed by one in a snapshot, where nothing moves. Both only propose children: each is read from the
     * transaction and offered once, and counts towards a walk's limit only if it is still where that walk found it.
     */
    private void collectWithoutSnapshot(@Nullable Position after, Sorter sorter) {
        Set<String> offered = new HashSet<>();
        Function<Node, @Nullable Ranked> propose = found -> {
            Node current = tx.get(found.path()).snapshot();
            Ranked row = current.exists() ? admit(current, after) : null;
            if (row != null && offered.add(current.name())) {
                plan.memory().add(row.position().weight());
                sorter.offer(row);
            }
            return row != null && ordering.compare(row.position(), positionOf(found)) == 0 ? row : null;
        };
        Function<Transaction, Boolean> walkToLimit = view -> {
            RankedRows rows = walk(view, after, propose);
            long found = 0;
            while (found < limit && rows.next() != null) {
                found++;
            }
            return plan.branches().stream().allMatch(branch -> branch.index().isDefinedIn(view));
        };
        if (!walkToLimit.apply(tx) || !plan.store().read(walkToLimit)) {
            // An index was dropped meanwhile, and its entries may have gone stale.
            Cursor children = scan(tx, null);
            for (Cursor.Hit hit = children.next(); hit != null; hit = children.next()) {
                Ranked unused = propose.apply(hit.node());
            }
        }
    }

    private RankedRows walk(Transaction view, @Nullable Position after, Function<Node, @Nullable Ranked> admit) {
        if (plan.branches().isEmpty()) {
            return admitted(scan(view, after), admit);
        }
        List<RankedRows> walks = new ArrayList<>();
        for (Branch branch : plan.branches()) {
            IndexReader reader = new IndexReader(view, branch.index(), plan.prefetcher());
            walks.add(new IndexWalk(branch, ordering, reader, admit, this::newSorter).open(after));
        }
        return RankedRows.merge(walks, ordering);
    }

    private Cursor scan(Transaction view, @Nullable Position after) {
        return new ChildScan(view, plan.source().parent()).openAfter(after == null ? null : after.name());
    }

    /** Null if the child fails the filters, or does not follow the position. */
    private @Nullable Ranked admit(Node child, @Nullable Position after) {
        if (!plan.passes(child, execution.runs())) {
            return null;
        }
        Position position = positionOf(child);
        return after == null || ordering.compare(position, after) > 0 ? new Ranked(child, position) : null;
    }

    private Sorter newSorter() {
        return new Sorter(ordering, limit, plan.memory(), execution.ownSnapshot() ? plan::child : null);
    }

    private static void offerAll(Cursor children, Function<Node, @Nullable Ranked> admit, Sorter sorter) {
        RankedRows rows = admitted(children, admit);
        for (Ranked row = rows.next(); row != null; row = rows.next()) {
            sorter.offer(row);
        }
    }

    private static RankedRows admitted(Cursor children, Function<Node, @Nullable Ranked> admit) {
        return () -> {
            for (Cursor.Hit hit = children.next(); hit != null; hit = children.next()) {
                Ranked row = admit.apply(hit.node());
                if (row != null) {
                    return row;
                }
            }
            return null;
        };
    }
}
