package dev.coppice.store.internal;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.Results;
import dev.coppice.store.WaitException;
import java.util.Iterator;
import java.util.List;

/** The rest of a long scan at a snapshot, which the prefetch service reads while the caller works on earlier pages. */
final class ReadAhead implements AutoCloseable {
    private final Results<Slice> results;
    private final Iterator<Slice> pages;

    ReadAhead(Engine engine, Range range, int limit, long snapshot) {
        this.results = engine.prefetch.results(
                rest -> {
                    Slice slice = engine.tree.scan(rest, limit, snapshot);
                    return new Batch<>(List.of(slice), slice.rest());
                },
                range);
        this.pages = results.iterator();
    }

    Slice next() {
        try {
            return pages.next();
        } catch (PrefetchException failure) {
            if (failure.getCause() instanceof RuntimeException cause) {
                throw cause;
            }
            throw new WaitException("interrupted while waiting for a page of a scan", failure);
        }
    }

    @Override
    public void close() {
        results.close();
    }
}
