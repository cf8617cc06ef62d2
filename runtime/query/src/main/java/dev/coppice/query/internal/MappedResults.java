package dev.coppice.query.internal;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Row;
import dev.coppice.records.Mapping;
import java.util.AbstractList;
import java.util.Iterator;
import java.util.Spliterator;
import java.util.Spliterators;

/** Rows that become objects as they are read, on the reader's thread. No worker or cache meets the user's class. */
final class MappedResults<T> extends AbstractList<T> implements Results<T> {
    private final Results<Row> rows;
    private final Mapping<T> mapping;

    MappedResults(Results<Row> rows, Mapping<T> mapping) {
        this.rows = rows;
        this.mapping = mapping;
    }

    @Override
    public T get(int index) {
        return rows.get(index).as(mapping);
    }

    @Override
    public int size() {
        return rows.size();
    }

    @Override
    public boolean isEmpty() {
        return rows.isEmpty();
    }

    @Override
    public Iterator<T> iterator() {
        return Spliterators.iterator(spliterator());
    }

    /** The inherited one would ask for the size, and so run the query twice. */
    @Override
    public Spliterator<T> spliterator() {
        return rows.stream().map(row -> row.as(mapping)).spliterator();
    }

    @Override
    public Object[] toArray() {
        return stream().toArray();
    }

    @Override
    public void close() {
        rows.close();
    }
}
