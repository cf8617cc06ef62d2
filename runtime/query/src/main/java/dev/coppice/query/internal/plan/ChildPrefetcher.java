package dev.coppice.query.internal.plan;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;

/**
 * Draws into the store's cache the children that an index is about to lead to. Scans need no such help, since the store
 * reads ahead for them. The prefetch service's threads read the store and never the query's transaction, so what they
 * find, or fail to find, changes no result.
 */
final class ChildPrefetcher implements BatchSource<ChildPrefetcher.Chunk, Fqn> {
    /** Also the number of rows that are read before anything is read ahead. */
    private static final int CHUNK_ROWS = 64;

    private static final int CHUNKS_AHEAD = 4;

    /** A faster chunk came from memory, if only from the system's file cache. Handing those to other threads costs time. */
    private static final long SLOW_NANOS = 1_000_000;

    /** Compared by identity. */
    static final class Chunk {
        private final List<Fqn> paths = new ArrayList<>(CHUNK_ROWS);
    }

    private final Store store;
    private final PrefetchService prefetch;

    // Only hints, so any thread's latest write will do.
    private volatile boolean slow;
    private volatile boolean hinted;

    ChildPrefetcher(Store store, PrefetchService prefetch) {
        this.store = store;
        this.prefetch = prefetch;
    }

    /** Returns the same items, and has their nodes read shortly before they are reached. */
    <T> Iterator<T> readAhead(Iterator<T> items, Function<T, Fqn> pathOf) {
        return new Iterator<>() {
            private final Deque<T> buffered = new ArrayDeque<>();
            private final Deque<Chunk> chunks = new ArrayDeque<>();
            private int untilNextChunk = CHUNK_ROWS;

            @Override
            public boolean hasNext() {
                return !buffered.isEmpty() || items.hasNext();
            }

            @Override
            public T next() {
                if (untilNextChunk-- == 0) {
                    untilNextChunk = CHUNK_ROWS - 1;
                    while (items.hasNext() && chunks.size() <= (slow ? CHUNKS_AHEAD : 0)) {
                        addChunk();
                    }
                    await(chunks.remove());
                }
                return buffered.isEmpty() ? items.next() : buffered.remove();
            }

            private void addChunk() {
                Chunk chunk = new Chunk();
                while (chunk.paths.size() < CHUNK_ROWS && items.hasNext()) {
                    buffered.add(items.next());
                    chunk.paths.add(pathOf.apply(buffered.getLast()));
                }
                if (!chunks.isEmpty()) {
                    hinted = true;
                    prefetch.addRequest(ChildPrefetcher.this, chunk);
                }
                chunks.add(chunk);
            }
        };
    }

    @Override
    public Batch<Chunk, Fqn> fetch(Chunk chunk) {
        long start = System.nanoTime();
        store.preload(chunk.paths);
        chunk.paths.forEach(path -> store.get(path).exists());
        slow = System.nanoTime() - start > SLOW_NANOS;
        return new Batch<>(List.of(), null);
    }

    void cancel() {
        if (hinted) {
            prefetch.cancel(this);
        }
    }

    private void await(Chunk chunk) {
        try {
            prefetch.doRequest(this, chunk);
        } catch (PrefetchException failure) {
            // The query reads the same nodes next, and reports the failure if it lasts.
            slow = false;
        }
    }
}
