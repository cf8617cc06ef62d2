package dev.coppice.query.internal.plan;

import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.Results;
import dev.coppice.query.QueryException;
import dev.coppice.query.Row;
import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.Indexes;
import dev.coppice.query.internal.script.Condition;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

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
    public List<Index> indexesFor(Source source) {
        List<Condition> conditions = source.conditions();
        return conditions.isEmpty()
                ? List.of()
                : indexes.candidatesOn(source.parent()).stream()
                        .filter(index -> conditions.stream()
                                .anyMatch(condition -> condition.attribute().equals(index.attribute())))
                        .toList();
    }

    /**
     * Plans one run.
     *
     * @param lock is called before an index is chosen, and may keep it from being dropped
     * @throws QueryException if a parameter has no value
     */
    public Plan plan(Source source, Transaction tx, Map<String, ?> parameters, Consumer<Index> lock) {
        for (Script filter : source.filters()) {
            for (String name : filter.parameters()) {
                if (!parameters.containsKey(name)) {
                    throw new QueryException("the parameter $" + name + " has no value");
                }
            }
        }
        List<IndexChoice> choices = indexesFor(source).stream()
                .flatMap(index -> IndexChoice.of(index, source.conditions(), parameters).stream())
                .sorted(IndexChoice.BEST_FIRST)
                .toList();
        ChildPrefetcher prefetcher = new ChildPrefetcher(store, prefetch);
        for (IndexChoice choice : choices) {
            lock.accept(choice.index());
            if (indexes.isUsable(tx, choice.index())) {
                return new Plan(store, tx, source, choice, prefetcher);
            }
        }
        return new Plan(store, tx, source, null, prefetcher);
    }

    /**
     * Returns the rows of a plan, which are found as they are read.
     *
     * @param release runs when the results are closed
     */
    public Results<Row> select(Execution execution, Runnable release) {
        return new QueryResults(prefetch.results(new Selection(execution, sortMemory, release), Selection.START));
    }
}
