package dev.coppice.query.internal.plan;

import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.Results;
import dev.coppice.query.QueryException;
import dev.coppice.query.Row;
import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.Indexes;
import dev.coppice.query.internal.script.Alternatives;
import dev.coppice.query.internal.script.Condition;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Chooses how each run of a query finds its rows. The choice is not cached, since it depends on the transaction's view. */
public final class Planner {
    private final Store store;
    private final Indexes indexes;
    private final PrefetchService prefetch;
    private final SortMemory sortMemory = new SortMemory(Runtime.getRuntime().maxMemory() / 4);

    public Planner(Store store, Indexes indexes, PrefetchService prefetch) {
        this.store = store;
        this.indexes = indexes;
        this.prefetch = prefetch;
    }

    /** The indexes that some run of the source could use. */
    public List<Index> indexesFor(Source source, Ordering ordering) {
        Set<String> attributes = new HashSet<>(ordering.attributes());
        source.alternatives()
                .each()
                .forEach(conditions -> conditions.stream()
                        .filter(condition -> condition.kind() != Condition.Kind.PRESENT)
                        .forEach(condition -> attributes.add(condition.attribute())));
        return attributes.isEmpty()
                ? List.of()
                : indexes.candidatesOn(source.parent()).stream()
                        .filter(index -> attributes.contains(index.attributes().get(0)))
                        .toList();
    }

    /**
     * Plans one run.
     *
     * @param lock is called before an index is chosen, and may keep it from being dropped
     * @throws QueryException if a parameter has no value
     */
    public Plan plan(
            Source source, Ordering ordering, Transaction tx, Map<String, ?> parameters, Consumer<Index> lock) {
        for (Script filter : source.filters()) {
            for (String name : filter.parameters()) {
                if (!parameters.containsKey(name)) {
                    throw new QueryException("the parameter $" + name + " has no value");
                }
            }
        }
        List<Index> candidates = indexesFor(source, ordering);
        Map<String, Boolean> usable = new HashMap<>();
        Predicate<Index> isUsable = index -> usable.computeIfAbsent(index.id(), id -> {
            lock.accept(index);
            return indexes.isUsable(tx, index);
        });
        Alternatives alternatives = source.alternatives();
        List<IndexChoice> chosen = new ArrayList<>();
        for (List<Condition> conditions : alternatives.each()) {
            Stream<IndexChoice> narrowing =
                    candidates.stream().flatMap(index -> IndexChoice.of(index, conditions, parameters).stream());
            Optional<IndexChoice> best = best(narrowing, ordering, isUsable);
            if (best.isEmpty()) {
                // Every row must be tested, but an index may still give them in order.
                Stream<IndexChoice> inOrder = candidates.stream()
                        .map(index -> IndexChoice.whole(index, alternatives.requiredAttributes()))
                        .filter(choice -> choice.keysServed(ordering) > 0);
                chosen = best(inOrder, ordering, isUsable).stream().toList();
                break;
            }
            chosen.add(best.get());
        }
        return new Plan(
                store,
                tx,
                source,
                ordering,
                chosen.stream().distinct().toList(),
                new ChildPrefetcher(store, prefetch),
                sortMemory.newShare());
    }

    /**
     * Returns the rows of a plan, which are found as they are read.
     *
     * @param release runs when the results are closed
     */
    public Results<Row> select(Execution execution, Runnable release) {
        return new QueryResults(prefetch.results(new Selection(execution, release), Selection.START));
    }

    private static Optional<IndexChoice> best(
            Stream<IndexChoice> choices, Ordering ordering, Predicate<Index> isUsable) {
        return choices.sorted(IndexChoice.bestFirst(ordering))
                .filter(choice -> isUsable.test(choice.index()))
                .findFirst();
    }
}
