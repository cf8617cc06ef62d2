package dev.coppice.query;

import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.prefetch.Results;
import dev.coppice.records.Mapping;
import dev.coppice.records.MappingException;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Transaction;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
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
 * {@link QueryException}s. Any method that uses a definition throws {@link ObjectInUseException} if others keep it for
 * longer than {@code metadata.timeout}, and any that uses the store throws what the store does.
 */
@ProviderType
public interface Queries {
    /**
     * Returns a view that runs in the transaction, and follows its threading rule. It sees definitions as it sees data:
     * its own changes at once, and under a snapshot the versions of that snapshot.
     */
    Queries in(Transaction transaction);

    /**
     * Returns a view whose calls and statements are all one user's. Where one of them blocks another, that one fails at
     * once instead of waiting.
     */
    Queries attach(String label);

    /**
     * Returns a view that points out likely mistakes in its queries, and in the statements prepared from it: an attribute
     * that no row has, a comparison whose types never matched, and a path that does not exist. Finding them may read the
     * source once more.
     *
     * @param notes gets one sentence for each, on the reader's thread, when a query has found its last row
     */
    Queries noting(Consumer<String> notes);

    /**
     * Returns the rows, which are found as they are read. Each is one version of its node, the one that passed the filter.
     * Close the results, since they hold a snapshot.
     *
     * @throws QueryException if the query does not compile or lacks a parameter. Reading the results throws it too, if a
     *     filter fails or a sort runs out of memory.
     */
    Results<Row> select(Query query);

    /**
     * Returns the rows of {@link #select(Query)} as records or DTOs. Reading one that does not fit the class throws
     * {@link MappingException}. For their names too, select rows and use {@link Row#as(Class)}.
     *
     * @throws IllegalArgumentException if the class cannot be stored without a converter
     */
    default <T> Results<T> select(Query query, Class<T> type) {
        return select(query, Mapping.of(type));
    }

    /** Returns the rows of {@link #select(Query)} as the objects that a mapping makes of them. */
    <T> Results<T> select(Query query, Mapping<T> mapping);

    /**
     * Counts the rows, up to the query's limit.
     *
     * @throws QueryException if the query does not compile, lacks a parameter, or its filter fails
     */
    long count(Query query);

    /**
     * Returns the first page of the rows. The query's limit is the size of a page.
     *
     * @throws QueryException as {@link #select(Query)} does, or if the limit is 0
     */
    Page page(Query query);

    /**
     * Returns the rows that follow an earlier page. A row that has not changed since the first page is on exactly one page.
     *
     * @param query the query of the earlier page, apart from its limit
     * @param token what {@link Page#next} gave
     * @throws QueryException as {@link #page(Query)} does, or if the token is malformed or belongs to another query
     */
    Page page(Query query, String token);

    /**
     * Computes aggregates over the rows that {@link #select(Query)} would return, without keeping them. The result has an
     * attribute for each aggregate that has a value, and the path of the rows' parent.
     *
     * @throws QueryException as {@link #select(Query)} does, if two aggregates have one name, or if a value does not suit its
     *     aggregate
     */
    Row aggregate(Query query, Aggregate... aggregates);

    /**
     * Does {@link #aggregate} for each group of rows that are equal in some attributes, and adds those to its result. Rows
     * that lack an attribute are equal in it. The query's order and limit apply to the groups, so its sort keys name these
     * attributes or aggregates. Groups that are equal in them come in the order of the attributes.
     *
     * @throws QueryException as {@link #aggregate} does, if a sort key names neither, or if the groups do not fit in memory
     */
    List<Row> group(Query query, List<String> attributes, Aggregate... aggregates);

    /**
     * Says in a line how the rows would be found and sorted, and names the indexes that are used.
     *
     * @throws QueryException if the query does not compile or lacks a parameter
     */
    String explain(Query query);

    /**
     * Compiles a query, to be listed under the label. The statement is bound to no transaction, even if this view is.
     *
     * @throws QueryException if the query does not compile
     */
    Statement prepare(String label, Query query);

    /**
     * Runs a function or a procedure, whose writes happen all or not at all, and returns its result.
     *
     * @throws QueryException if there is none of that name, the arguments do not suit it, or it fails
     */
    @Nullable
    Object call(String name, @Nullable Object... arguments);

    /**
     * Stores a definition. An index is then built while writers go on, and this returns when it is ready. In a
     * transaction, the build follows the commit, and an index that fails then is dropped with a logged error.
     *
     * @throws QueryException if the name is invalid or taken, it does not compile, or a unique index meets a duplicate
     * @throws ConflictException in a transaction that had to give way to prevent a deadlock
     */
    void create(Definition definition);

    /**
     * Replaces a definition by another of its kind. An index is built anew, as by {@link #create}.
     *
     * @throws QueryException if there is none of that name and kind, or it or a dependent would not compile
     * @throws ConflictException in a transaction that had to give way to prevent a deadlock
     */
    void alter(Definition definition);

    /**
     * Makes the store have this definition, for code that runs at every start. It is created if its name is free, and altered
     * if it differs. If it is there already, nothing is written or waited for, so this also works on a read-only store.
     * Several threads or runtimes may call it at once.
     *
     * @throws QueryException if another kind has the name, or as {@link #create} and {@link #alter} do
     * @throws ConflictException in a transaction that had to give way to prevent a deadlock
     */
    void ensure(Definition definition);

    /**
     * Removes a definition, and returns the names of all that were removed.
     *
     * @param cascade whether to remove its dependents too
     * @throws QueryException if there is none of that name, or it has dependents and {@code cascade} is false
     * @throws ConflictException in a transaction that had to give way to prevent a deadlock
     */
    List<String> drop(String name, boolean cascade);

    /** The stored definitions, by name. */
    List<DefinitionInfo> definitions();

    /** The value of {@code query.timeout}: how long one call, one trigger or one row's filter may run. */
    Duration timeLimit();
}
