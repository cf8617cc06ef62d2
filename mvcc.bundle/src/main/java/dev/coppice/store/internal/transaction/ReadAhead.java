package dev.coppice.store.internal.transaction;

import dev.coppice.prefetch.Batch;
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
import org.jspecify.annotations.Nullable;

/**
 * The rest of a long scan at a snapshot, which the prefetch service reads while the caller works on earlier pages.
 *
 * <p>The service bounds the number of pages that it holds, not their bytes. So reading ahead stops after a heavy page, and
 * starts again after the next light one.
 */
final class ReadAhead implements View.Pages {
    private static final long HEAVY_PAGE_BYTES = 2 << 20;

    /** The pages that are being read ahead. The end of the transaction closes them if the caller stops early. */
    private static final class Run implements Lifecycle.Resource {
        private final Results<Slice> results;
        private final Iterator<Slice> pages;

        Run(Results<Slice> results) {
            this.results = results;
            this.pages = results.iterator();
        }

        @Override
        public void close() {
            results.close();
        }
    }

    private final PrefetchService prefetch;
    private final Lifecycle life;
    private final View.Pages source;
    private @Nullable Run run;
    private boolean lastPageWasHeavy;

    /** Takes a source that any thread may call. */
    ReadAhead(PrefetchService prefetch, Lifecycle life, View.Pages source) {
        this.prefetch = prefetch;
        this.life = life;
        this.source = source;
    }

    @Override
    public Slice next(Range rest) {
        life.checkOpen();
        Slice slice = lastPageWasHeavy ? source.next(rest) : nextOfRun(rest);
        lastPageWasHeavy = isHeavy(slice);
        if (run != null && (lastPageWasHeavy || slice.rest() == null)) {
            run.close();
            life.disown(run);
            run = null;
        }
        return slice;
    }

    private Slice nextOfRun(Range rest) {
        if (run == null) {
            run = new Run(prefetch.results(this::fetch, rest));
            life.adopt(run);
        }
        try {
            return run.pages.next();
        } catch (PrefetchException failure) {
            if (failure.getCause() instanceof RuntimeException cause) {
                throw cause;
            }
            throw new WaitException("interrupted while waiting for a page of a scan", failure);
        } finally {
            // The end of the transaction closes the pages, and is then the better explanation of a failure.
            life.checkOpen();
        }
    }

    private Batch<Range, Slice> fetch(Range rest) {
        Slice slice = source.next(rest);
        return new Batch<>(List.of(slice), isHeavy(slice) ? null : slice.rest());
    }

    private static boolean isHeavy(Slice slice) {
        return slice.weight() > HEAVY_PAGE_BYTES;
    }
}
