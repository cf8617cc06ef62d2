package dev.coppice.query.internal;

import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Condition;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How one run of a source finds its rows. The index is chosen for each run, since it must be ready in that snapshot. */
final class Plan {
    private record Access(Index index, IndexKeys.Span span, int merit) {}

    private final Transaction tx;
    private final Fqn parent;
    private final List<Script> filters;
    private final @Nullable Access access;

    /** The name of the last child or index entry that was read. */
    private @Nullable String position;

    /** {@code usable} is asked about the best index, and may lock it. */
    Plan(Compiled.Source source, Transaction tx, Map<String, ?> parameters, Predicate<Index> usable) {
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
                                .filter(index -> index.definition().on().equals(parent) && mayUse(tx, index))
                                .flatMap(index -> accessBy(index, conditions, parameters).stream())
                                .max(Comparator.comparingInt(Access::merit))
                                .filter(best -> usable.test(best.index))
                                .orElse(null);
    }

    String describe() {
        String way = access == null
                ? "scan the children of " + parent
                : "use index " + access.index.definition().name() + " for "
                        + (access.merit > 2 ? "one value" : "a range") + " of "
                        + access.index.definition().attribute() + " in " + parent;
        return filters.isEmpty() ? way : way + ", then filter";
    }

    Stream<Node> rows(Supplier<Run> runs) {
        return rowsAfter(null, runs);
    }

    /** Goes on from a {@link #position}. The stream must be read with no look-ahead for that to be exact. */
    Stream<Node> rowsAfter(@Nullable String start, Supplier<Run> runs) {
        Stream<Node> candidates = access == null
                ? tx.children(parent, start == null ? null : start + '\0', null).stream()
                        .map(this::noted)
                : Stream.concat(
                        access.index.find(tx, access.span, start, entry -> position = entry),
                        Stream.of(access.index).mapMulti((index, none) -> checkStillReady(index)));
        return candidates.filter(node -> {
            Run run = runs.get();
            run.step(1);
            return filters.stream().allMatch(filter -> filter.test(run, node));
        });
    }

    String position() {
        return Objects.requireNonNull(position);
    }

    private Node noted(Node node) {
        position = node.name();
        return node;
    }

    /** With no snapshot, the entries of an index that was dropped meanwhile would simply have run out. */
    private void checkStillReady(Index index) {
        if (tx.isolation() == Isolation.READ_COMMITTED
                && !new Catalog(tx).readyIndexes().contains(index)) {
            throw new QueryException(
                    "the index '" + index.definition().name() + "' was dropped while the query ran; run it again");
        }
    }

    /** An index lacks what this transaction wrote before it existed.  */
    private static boolean mayUse(Transaction tx, Index index) {
        return tx.rules().hasSeenAllWrites(Index.KIND, index.rule());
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
