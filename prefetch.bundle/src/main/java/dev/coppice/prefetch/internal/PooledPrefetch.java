package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.PrefetchStrategy;
import dev.coppice.support.Threads;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Fetches hints on a few threads, which end when they are idle. */
public final class PooledPrefetch implements PrefetchStrategy {
    public static final String NAME = "pooled";

    /** Fetches mostly wait, so this does not follow the number of processors. */
    private static final int THREADS = 8;

    private final int threads;

    public PooledPrefetch() {
        this(THREADS);
    }

    public PooledPrefetch(int threads) {
        this.threads = threads;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public int parallelism() {
        return threads;
    }

    @Override
    public ExecutorService open() {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                threads,
                threads,
                10,
                TimeUnit.SECONDS,
                new ArrayBlockingQueue<>(2 * threads),
                work -> Threads.daemon("coppice-prefetch", work));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }
}
