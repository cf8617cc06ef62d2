package dev.coppice.query;

import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** Some consecutive rows of a query. It is immutable, and holds nothing that needs closing. */
@ProviderType
public interface Page {
    /** The rows, up to the query's limit. A page also ends at 10,000 rows, or with the row that takes it past about 4 MB. */
    List<Row> rows();

    /**
     * The token for {@link Queries#page(Query, String)}, or empty if no row follows. It is safe in a URL, and stays valid after
     * a restart and on other runtimes. It is not encrypted, and holds the name and the sort values of the last row.
     */
    Optional<String> next();
}
