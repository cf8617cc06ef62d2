package dev.coppice.store.internal.transaction;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.Results;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import dev.coppice.store.internal.view.View;
import java.util.Iterator;
import java.util.List;

/** The rest of a long scan at a snapshot, which the prefetch service reads while the caller works on earlier pages. */
final class ReadAhead implements View.Pages, Lifecycle.Resource {
    private record Source(View.Pages pages) implements BatchSource<Range, Slice> {
        @Override
        public Batch<Range, Slice> fetch(Range rest) {
            Slice slice = pages.next(rest);
            return new Batch<>(List.of(slice), slice.rest());
        }

        @Override
        public long weigh(Batch<Range, Slice> batch) {
            return batch.items().get(0).weight();
        }
    }

    private final Lifecycle life;
    private final Results<Slice> results;
    private final Iterator<Slice> pages;

    private ReadAhead(Lifecycle life, Results<Slice> results) {
        this.life = life;
        this.results = results;
        this.pages = results.iterator();
    }

    /** Takes a source that any thread may call. The end of the transaction stops the reading if the caller does not get to the end. */
    static ReadAhead start(PrefetchService prefetch, Lifecycle life, View.Pages source, Range range) {
        ReadAhead pages = new ReadAhead(life, prefetch.results(new Source(source), range));
        life.adopt(pages);
        return pages;
    }

    @Override
    public Slice next(Range rest) {
        Slice slice;
        try {
            slice = pages.next();
        } catch (PrefetchException failure) {
            if (failure.getCause() instanceof RuntimeException cause) {
                throw cause;
            }
            throw new WaitException("interrupted while waiting for a page of a scan", failure);
        } finally {
            // The end of the transaction closes the pages, and is then the better explanation of a failure.
            life.checkOpen();
        }
        if (slice.rest() == null) {
            close();
            life.disown(this);
        }
        return slice;
    }

    @Override
    public void close() {
        results.close();
    }
}
