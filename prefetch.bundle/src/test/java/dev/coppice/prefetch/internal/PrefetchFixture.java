package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;

/** A service with two workers, and a source of ten batches of ten numbers whose fetches a test can stop or fail. */
abstract class PrefetchFixture {
    final SwappablePrefetchService service = new SwappablePrefetchService(new PooledPrefetch(2));
    final Numbers source = new Numbers();

    /** For a {@link ManualStrategy}. */
    final Queue<Runnable> tasks = new ArrayDeque<>();

    static final class Numbers implements BatchSource<Long, Long> {
        final List<Long> fetched = new CopyOnWriteArrayList<>();
        final Map<Long, Thread> fetchers = new ConcurrentHashMap<>();
        final Map<Long, Runnable> hooks = new ConcurrentHashMap<>();
        final List<Gate> gates = new CopyOnWriteArrayList<>();
        volatile long size = 100;
        volatile boolean slow;
        volatile long bytesPerBatch;

        @Override
        public long weigh(Batch<Long, Long> batch) {
            return bytesPerBatch;
        }

        @Override
        public Batch<Long, Long> fetch(Long batch) {
            fetched.add(batch);
            fetchers.put(batch, Thread.currentThread());
            hooks.getOrDefault(batch, () -> {}).run();
            // Being slow is what this source stands for; no test depends on how slow.
            for (long end = System.nanoTime() + 300_000; slow && System.nanoTime() < end; ) {
                Thread.onSpinWait();
            }
            long end = Math.min(size, batch * 10 + 10);
            return new Batch<>(LongStream.range(batch * 10, end).boxed().toList(), end < size ? batch + 1 : null);
        }

        Gate stopAt(long batch) {
            Gate gate = new Gate();
            hooks.put(batch, gate);
            gates.add(gate);
            return gate;
        }
    }

    @AfterEach
    void closeService() {
        // After a failure, a worker may still be held, and closing would wait for it.
        source.gates.forEach(Gate::open);
        service.close();
    }

    long count(String name) {
        return service.status().statistics().get(name);
    }

    void runTasks() {
        while (!tasks.isEmpty()) {
            tasks.remove().run();
        }
    }

    void untilIdle() {
        Background.until(() -> count("queued") + count("fetching") == 0);
    }
}
