package dev.coppice.query;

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

    /** Does {@link Queries#select}, with these parameters over those of the query. */
    Results<Row> select(Map<String, ?> parameters);

    long count(Map<String, ?> parameters);

    /** Returns a view of this statement that runs in the transaction. Closing either closes both. */
    Statement in(Transaction transaction);

    /** Results that are still open stay readable. */
    @Override
    void close();
}
