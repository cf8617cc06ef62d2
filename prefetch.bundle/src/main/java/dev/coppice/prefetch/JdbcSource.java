package dev.coppice.prefetch;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The rows of an SQL query, in batches. Each batch borrows a connection and is a statement of its own, so it sees the
 * commits made before it. Immutable, and safe for any number of threads.
 *
 * <pre>{@code
 * JdbcSource<String> names = new JdbcSource<>(db, "SELECT id, name FROM tree WHERE age > ?", List.of(10), row -> row.getString(2));
 * Results<String> results = prefetch.results(names.byKey(500, "id"), List.of());
 * }</pre>
 */
public final class JdbcSource<T> {
    private static final Pattern COLUMN = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_]*");

    /** Makes an item of the current row. It is called on any thread, and must not return null. */
    @ConsumerType
    @FunctionalInterface
    public interface RowMapper<T> {
        /**
         * Reads the current row, without moving the cursor.
         *
         * @throws SQLException to fail the fetch of this batch
         */
        T map(ResultSet row) throws SQLException;
    }

    private final DataSource database;
    private final String query;
    private final List<Object> parameters;
    private final RowMapper<T> mapper;

    /** Takes a query with a {@code ?} for each parameter, and with no limit or offset. */
    public JdbcSource(DataSource database, String query, List<?> parameters, RowMapper<T> mapper) {
        this.database = database;
        this.query = query;
        this.parameters = List.copyOf(parameters);
        this.mapper = mapper;
    }

    /**
     * Pages by offset, for {@link PrefetchService#numberedResults} with the same size. The query must have a total
     * order. Late batches cost the database more, and rows that come or go meanwhile shift the others.
     *
     * @throws IllegalArgumentException if the size is less than 1
     */
    public BatchSource<Long, T> byOffset(int batchSize) {
        checkSize(batchSize);
        return number -> {
            String sql = query + "\nOFFSET " + Math.multiplyExact(number, batchSize) + " ROWS";
            Batch<List<Object>, T> rows = fetch(sql, List.of(), batchSize, List.of());
            return new Batch<>(rows.items(), rows.next() == null ? null : number + 1);
        };
    }

    /**
     * Pages by key, for {@link PrefetchService#results} with an empty list as the first key. No row is skipped or
     * repeated because others come or go.
     *
     * @param keyColumns columns of the result that are unique together and never null; rows come in their order
     * @throws IllegalArgumentException if the size is less than 1, there is no key column, or one is not a plain name
     */
    public BatchSource<List<Object>, T> byKey(int batchSize, String... keyColumns) {
        checkSize(batchSize);
        List<String> columns = List.of(keyColumns);
        if (columns.isEmpty() || !columns.stream().allMatch(COLUMN.asMatchPredicate())) {
            throw new IllegalArgumentException("key columns must be plain names, not " + columns);
        }
        String names = String.join(", ", columns);
        String beyond =
                " WHERE (" + names + ") > (" + String.join(", ", Collections.nCopies(columns.size(), "?")) + ")";
        return after -> fetch(
                "SELECT * FROM (" + query + "\n) page" + (after.isEmpty() ? "" : beyond) + " ORDER BY " + names,
                after,
                batchSize,
                columns);
    }

    /** Asks for one row more than it takes, to learn whether the batch is the last. */
    private Batch<List<Object>, T> fetch(String sql, List<Object> after, int size, List<String> keyColumns)
            throws SQLException {
        try (Connection connection = database.getConnection();
                PreparedStatement statement =
                        connection.prepareStatement(sql + " FETCH NEXT " + (size + 1L) + " ROWS ONLY")) {
            int position = 0;
            for (Object value :
                    Stream.concat(parameters.stream(), after.stream()).toList()) {
                statement.setObject(++position, value);
            }
            try (ResultSet row = statement.executeQuery()) {
                List<T> items = new ArrayList<>();
                List<Object> lastKey = List.of();
                while (items.size() < size && row.next()) {
                    items.add(mapper.map(row));
                    lastKey = keyOf(row, keyColumns);
                }
                return new Batch<>(items, items.size() == size && row.next() ? lastKey : null);
            }
        }
    }

    private static List<Object> keyOf(ResultSet row, List<String> columns) throws SQLException {
        List<Object> key = new ArrayList<>();
        for (String column : columns) {
            Object value = row.getObject(column);
            if (value == null) {
                throw new SQLException("the key column " + column + " is null in some row, which paging would skip");
            }
            key.add(value);
        }
        return key;
    }

    private static void checkSize(int batchSize) {
        if (batchSize < 1) {
            throw new IllegalArgumentException("a batch holds at least one row, not " + batchSize);
        }
    }
}
