package dev.coppice.query;

import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.prefetch.Results;
import dev.coppice.store.Transaction;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Queries and definitions on one store.
 *
 * <pre>{@code
 * queries.create(new Definition.Index("by_age", Fqn.of("trees"), "age", false));
 * try (Results<Row> old = queries.select(Query.from("/trees").where("age > 100"))) { ... }
 * }</pre>
 *
 * <p>The service is safe for any number of threads, and runs each call in a transaction of its own. Mistakes are
 * {@link QueryException}s, and a definition that others hold is an {@link ObjectInUseException}.
 */
@ProviderType
public interface Queries {
    /**
     * Returns a view that runs in the transaction, and follows its threading rule. Definitions that are changed in it are
     * in force for it at once, and for others when it commits.
     */
    Queries in(Transaction transaction);

    /**
     * Returns a view whose calls and statements are all one user's. Where they are in each other's way, they fail at
     * once instead of waiting.
     */
    Queries attach(String label);

    /** Returns the rows, which are found as they are read. Close the results, since they hold a snapshot. */
    Results<Row> select(Query query);

    long count(Query query);

    /** Says in a line how the rows would be found, and names the index if one is used. */
    String explain(Query query);

    /** Compiles a query, to be listed under the label. The statement is bound to no transaction, even if this view is. */
    Statement prepare(String label, Query query);

    /** Runs a function or a procedure, whose writes happen all or not at all. */
    @Nullable
    Object call(String name, @Nullable Object... arguments);

    /**
     * Stores a definition, if it compiles. An index is then built while writers go on, and this returns when it is
     * ready. In a transaction, that is part of the commit, and an index that fails then is dropped with a logged error.
     */
    void create(Definition definition);

    /** Replaces a definition by another of its kind, if that and all its dependents compile. */
    void alter(Definition definition);

    /**
     * Removes a definition, and returns the names of all that were removed.
     *
     * @param cascade whether to remove its dependents too; otherwise they make this fail
     */
    List<String> drop(String name, boolean cascade);

    /** The stored definitions, by name. */
    List<DefinitionInfo> definitions();

    /** The value of {@code query.timeout}: how long one call, one trigger or one row's filter may run. */
    Duration timeLimit();
}
