package dev.coppice.query.internal.plan;

import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Row;
import dev.coppice.store.WaitException;
import java.util.AbstractList;
import java.util.Iterator;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Supplier;

/** Results that throw what the query threw, where those of the prefetch service would wrap it. */
final class QueryResults extends AbstractList<Row> implements Results<Row> {
    private final Results<Row> rows;

    QueryResults(Results<Row> rows) {
        this.rows = rows;
    }

    @Override
    public Row get(int index) {
        return unwrapping(() -> rows.get(index));
    }

    @Override
    public int size() {
        return unwrapping(rows::size);
    }

    @Override
    public boolean isEmpty() {
        return unwrapping(rows::isEmpty);
    }

    @Override
    public Iterator<Row> iterator() {
        Iterator<Row> iterator = rows.iterator();
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return unwrapping(iterator::hasNext);
            }

            @Override
            public Row next() {
                return unwrapping(iterator::next);
            }
        };
    }

    /** This and {@link #toArray()} would otherwise ask for the size, and so run the query twice. */
    @Override
    public Spliterator<Row> spliterator() {
        return Spliterators.spliteratorUnknownSize(iterator(), Spliterator.ORDERED | Spliterator.NONNULL);
    }

    @Override
    public Object[] toArray() {
        return stream().toArray();
    }

    @Override
    public void close() {
        rows.close();
    }

    private static <T> T unwrapping(Supplier<T> read) {
        try {
            return read.get();
        } catch (PrefetchException wrapper) {
            if (wrapper.getCause() instanceof RuntimeException cause) {
                throw cause;
            }
            if (wrapper.getCause() instanceof Error error) {
                throw error;
            }
            throw new WaitException("interrupted while reading the rows of a query", wrapper);
        }
    }
}
