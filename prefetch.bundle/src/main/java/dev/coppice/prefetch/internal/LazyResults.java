package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.Results;
import java.util.AbstractList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;

/** Batches as a list. It overrides whatever would otherwise ask for the size, and so read to the end. */
final class LazyResults<T> extends AbstractList<T> implements Results<T> {
    private final Batches<?, T> batches;
    private List<T> items = List.of();
    private long start;

    LazyResults(Batches<?, T> batches) {
        this.batches = batches;
    }

    @Override
    public T get(int index) {
        if (index < 0 || !reach(index)) {
            throw new IndexOutOfBoundsException("the results have no index " + index);
        }
        return items.get((int) (index - start));
    }

    @Override
    public int size() {
        batches.checkOpen();
        return (int) Math.min(Integer.MAX_VALUE, batches.size());
    }

    @Override
    public boolean isEmpty() {
        return !reach(0);
    }

    @Override
    public Iterator<T> iterator() {
        return new Iterator<>() {
            private long index;

            @Override
            public boolean hasNext() {
                return reach(index);
            }

            @Override
            public T next() {
                if (!reach(index)) {
                    throw new NoSuchElementException();
                }
                return items.get((int) (index++ - start));
            }
        };
    }

    @Override
    public Spliterator<T> spliterator() {
        return Spliterators.spliteratorUnknownSize(iterator(), Spliterator.ORDERED | Spliterator.NONNULL);
    }

    @Override
    public Object[] toArray() {
        return stream().toArray();
    }

    @Override
    public void close() {
        batches.close();
    }

    /** Makes {@link #items} hold the index, and says whether there is such an item. */
    private boolean reach(long index) {
        batches.checkOpen();
        if (index < start || index - start >= items.size()) {
            Batches.Placed<?, T> placed = batches.locate(index);
            items = placed.batch().items();
            start = placed.start();
        }
        return index - start < items.size();
    }
}
