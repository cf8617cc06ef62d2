package dev.coppice.query;

import dev.coppice.metadata.MetaException;
import dev.coppice.prefetch.Results;
import dev.coppice.store.Transaction;
import java.util.Map;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A prepared query. Under the metadata strategy {@code locking}, what it uses cannot be altered or dropped until it is
 * closed. Under {@code versioned}, it is compiled again at its next run. One thread may use it at a time.
 */
@ProviderType
public interface Statement extends AutoCloseable {
    /** The number by which the registry lists and kills it. */
    long id();

    /**
     * Returns the rows as {@link Queries#select} does. These parameters are added to the query's, and replace them.
     *
     * @throws QueryException if a parameter is missing, or the query no longer compiles
     * @throws MetaException if the statement was killed
     * @throws IllegalStateException if it is closed
     */
    Results<Row> select(Map<String, ?> parameters);

    /**
     * Counts the rows that {@link #select} would return.
     *
     * @throws QueryException if a parameter is missing, the query no longer compiles, or its filter fails
     * @throws MetaException if the statement was killed
     * @throws IllegalStateException if it is closed
     */
    long count(Map<String, ?> parameters);

    /** Returns a view of this statement that runs in the transaction. Closing either closes both. */
    Statement in(Transaction transaction);

    /** Releases what the statement holds. Results that are still open stay readable. */
    @Override
    void close();
}
