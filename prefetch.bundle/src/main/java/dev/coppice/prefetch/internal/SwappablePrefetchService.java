package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.PrefetchStatus;
import dev.coppice.prefetch.PrefetchStrategy;
import dev.coppice.prefetch.Results;
import dev.coppice.support.Chore;
import dev.coppice.support.StrategySelector;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The prefetch service. Consumers keep this one object while its strategy is swapped. */
public class SwappablePrefetchService implements PrefetchService, AutoCloseable {
    private static final Duration UNREAD_BATCH_LIFETIME = Duration.ofSeconds(30);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

    private record Status(
            String strategy,
            List<String> strategies,
            List<String> draining,
            long completedSwaps,
            Map<String, Long> statistics)
            implements PrefetchStatus {}

    private final Requests requests;
    private final StrategySelector<PrefetchStrategy> strategies;
    private final Chore expiry;

    /** Volatile, so that a swap that starts after {@link #close} sees it and starts no threads. */
    private volatile boolean closed;

    /** Starts with the given strategy, which also takes over from one that is withdrawn. */
    public SwappablePrefetchService(PrefetchStrategy fallback) {
        requests = new Requests(new WorkerPool(fallback));
        strategies = new StrategySelector<>("prefetch.strategy", fallback, PrefetchStrategy::name, this::swapTo);
        expiry = new Chore(
                "coppice-prefetch-janitor", UNREAD_BATCH_LIFETIME, () -> requests.expire(UNREAD_BATCH_LIFETIME));
        expiry.start();
    }

    public final StrategySelector<PrefetchStrategy> strategies() {
        return strategies;
    }

    @Override
    public final <K, T> void addRequest(BatchSource<K, T> source, K batch) {
        requests.hint(Objects.requireNonNull(source, "source"), Objects.requireNonNull(batch, "batch"), 0);
    }

    @Override
    public final <K, T> Batch<K, T> doRequest(BatchSource<K, T> source, K batch) {
        return requests.need(Objects.requireNonNull(source, "source"), Objects.requireNonNull(batch, "batch"));
    }

    @Override
    public final void cancel(BatchSource<?, ?> source) {
        requests.cancel(source);
    }

    @Override
    public final <K, T> Results<T> results(BatchSource<K, T> source, K first) {
        return new LazyResults<>(new KeyedBatches<>(requests, source, Objects.requireNonNull(first, "first")));
    }

    @Override
    public final <T> Results<T> numberedResults(BatchSource<Long, T> source, int batchSize) {
        return new LazyResults<>(new NumberedBatches<>(requests, source, batchSize));
    }

    @Override
    public final PrefetchStatus status() {
        Requests.Snapshot snapshot = requests.snapshot();
        return new Status(
                strategies.name(),
                strategies.names(),
                snapshot.draining(),
                snapshot.completedSwaps(),
                snapshot.statistics());
    }

    /** Interrupts the background fetches, and waits for the threads to end. */
    @Override
    public void close() {
        closed = true;
        expiry.close();
        List<WorkerPool> pools = requests.swapTo(new WorkerPool(new DirectPrefetch()));
        pools.forEach(WorkerPool::interrupt);
        try {
            for (WorkerPool pool : pools) {
                if (!pool.awaitTermination(STOP_TIMEOUT)) {
                    System.getLogger(getClass().getName())
                            .log(
                                    System.Logger.Level.WARNING,
                                    "a batch source ignores interrupts, and keeps a thread alive");
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        requests.expire(Duration.ZERO);
    }

    private void swapTo(PrefetchStrategy next) {
        if (!closed) {
            requests.swapTo(new WorkerPool(next));
        }
    }
}
