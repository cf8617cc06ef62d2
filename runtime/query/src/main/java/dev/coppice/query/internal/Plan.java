package dev.coppice.query.internal;

import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Condition;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How one run of a source finds its rows. The index is chosen for each run, since it must be ready in that snapshot. */
final class Plan {
    private static final int NAME_OVERHEAD = 100;

    private record Access(Index index, IndexKeys.Span span, int merit) {
        boolean isRange() {
            return merit <= 2;
        }
    }

    private final Store store;
    private final Transaction tx;
    private final Fqn parent;
    private final List<Script> filters;
    private final @Nullable Access access;
    private boolean readOnly;
    private @Nullable NavigableSet<String> fixedNames;

    /** The name of the last child or index entry that was read. */
    private @Nullable String position;

    /** {@code usable} is asked about the best index, and may lock it. */
    Plan(Compiled.Source source, Store store, Transaction tx, Map<String, ?> parameters, Predicate<Index> usable) {
        this.store = store;
        this.tx = tx;
        this.parent = source.origin();
        this.filters = source.filters();
        List<Condition> conditions =
                filters.stream().flatMap(filter -> filter.conditions().stream()).toList();
        filters.stream()
                .flatMap(filter -> filter.parameters().stream())
                .filter(name -> !parameters.containsKey(name))
                .findFirst()
                .ifPresent(name -> {
                    throw new QueryException("the parameter $" + name + " has no value");
                });
        this.access = conditions.isEmpty()
                ? null
                : new Catalog(tx)
                        .readyIndexes().stream()
                                // An index lacks what this transaction wrote before it existed.
                                .filter(index -> index.definition().on().equals(parent)
                                        && tx.rules().hasSeenAllWrites(Index.KIND, index.rule()))
                                .flatMap(index -> accessBy(index, conditions, parameters).stream())
                                .max(Comparator.comparingInt(Access::merit))
                                .filter(best -> usable.test(best.index))
                                .orElse(null);
    }

    /** Promises that the transaction does not write while the rows are read. */
    Plan withNoWrites() {
        readOnly = true;
        return this;
    }

    String describe() {
        String way = access == null
                ? "scan the children of " + parent
                : "use index " + access.index.definition().name() + " for "
                        + (access.isRange() ? "a range" : "one value") + " of "
                        + access.index.definition().attribute() + " in " + parent;
        return filters.isEmpty() ? way : way + ", then filter";
    }

    Stream<Node> rows(Supplier<Run> runs) {
        return rowsAfter(null, runs);
    }

    /** Goes on from a {@link #position}. The stream must be read with no look-ahead for that to be exact. */
    Stream<Node> rowsAfter(@Nullable String start, Supplier<Run> runs) {
        return candidates(start == null ? "" : start + '\0').filter(node -> {
            Run run = runs.get();
            run.step(1);
            return filters.stream().allMatch(filter -> filter.test(run, node));
        });
    }

    String position() {
        return Objects.requireNonNull(position);
    }

    private Stream<Node> candidates(String from) {
        if (access == null) {
            return tx.children(parent, from, null).stream().map(this::noted);
        }
        if (access.isRange() && (!readOnly || tx.isolation() == Isolation.READ_COMMITTED)) {
            fixedNames = fixedNames == null ? namesIn(access) : fixedNames;
            return fixedNames.tailSet(from).stream()
                    .map(name -> noted(tx.get(parent.child(name))))
                    .filter(Node::exists);
        }
        Stream<Node> found = access.index
                .entriesIn(tx, access.span, from)
                .map(this::noted)
                .mapMulti((entry, rows) -> access.index.childOf(tx, entry).ifPresent(rows));
        return Stream.concat(found, Stream.of(access.index).mapMulti((index, none) -> checkStillReady(tx, index)));
    }

    /**
     * A row that changes while a range is read moves within it, and could be met twice or never. So the rows are fixed
     * first. With no snapshot of its own, the transaction borrows one, lest a row slip past between two pages.
     */
    private NavigableSet<String> namesIn(Access range) {
        NavigableSet<String> names = new TreeSet<>();
        long limit = Runtime.getRuntime().maxMemory() / 8;
        AtomicLong bytes = new AtomicLong();
        Function<Transaction, Boolean> collect = view -> {
            range.index
                    .entriesIn(view, range.span, "")
                    .flatMap(entry -> Index.childNameOf(entry).stream())
                    .forEach(name -> {
                        if (names.add(name) && bytes.addAndGet(NAME_OVERHEAD + 2L * name.length()) > limit) {
                            throw new QueryException(
                                    "the range has too many rows for a query in a transaction; narrow it, or run it outside one");
                        }
                    });
            checkStillReady(view, range.index);
            return true;
        };
        if (collect.apply(tx) && tx.isolation() == Isolation.READ_COMMITTED) {
            store.read(collect);
        }
        return names;
    }

    private Node noted(Node node) {
        position = node.name();
        return node;
    }

    /** With no snapshot, the entries of an index that was dropped meanwhile would simply have run out. */
    private void checkStillReady(Transaction view, Index index) {
        if (tx.isolation() == Isolation.READ_COMMITTED
                && !new Catalog(view).readyIndexes().contains(index)) {
            throw new QueryException(
                    "the index '" + index.definition().name() + "' was dropped while the query ran; run it again");
        }
    }

    private static Optional<Access> accessBy(Index index, List<Condition> conditions, Map<String, ?> parameters) {
        return conditions.stream()
                .filter(condition ->
                        condition.attribute().equals(index.definition().attribute()))
                .flatMap(condition -> condition.bound().apply(parameters).stream()
                        .map(bound -> new Access(
                                index,
                                IndexKeys.spanOf(condition.side(), bound),
                                condition.side() != Condition.Side.AT
                                        ? 1
                                        : index.definition().unique() ? 4 : 3)))
                .reduce((a, b) -> new Access(index, a.span.and(b.span), Math.max(2, Math.max(a.merit, b.merit))));
    }
}
