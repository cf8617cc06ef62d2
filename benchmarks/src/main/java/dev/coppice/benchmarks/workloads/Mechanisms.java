package dev.coppice.benchmarks.workloads;

import com.google.common.util.concurrent.Striped;
import dev.coppice.cycle.CycleDomain;
import dev.coppice.embed.Coppice;
import dev.coppice.lock.LockOwner;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.Results;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The small operations of each mechanism. A variant is a strategy, or the plain thing that it is compared with. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and calls the set-up.
public class Mechanisms {
    private static final MetaName NAME = new MetaName("word", "ash");
    private static final int BATCH = 100;

    @Param("plain")
    public String variant;

    private final Coppice coppice = Coppice.inMemory();
    private final CycleDomain domain = coppice.cycles().newDomain("benchmark");
    private final Striped<Lock> stripes = Striped.lock(16_384);
    private final Lock readLock = new ReentrantReadWriteLock().readLock();
    private final List<Long> items = LongStream.range(0, BATCH).boxed().toList();
    private final ExecutorService fetcher = Executors.newSingleThreadExecutor();
    private boolean plain;

    /** What each thread has of its own. */
    @State(Scope.Thread)
    public static class User {
        final List<String> keys =
                IntStream.range(0, 1024).mapToObj(key -> "key" + key).toList();
        LockOwner owner;
        LockHolder holder;
        int next;

        @Setup
        public void open(Mechanisms shared) {
            owner = shared.coppice.locks().newOwner("benchmark");
            holder = shared.coppice.registry().attach("benchmark").newLockHolder("benchmark");
        }
    }

    @Setup
    public void open() {
        plain = !variant.contains("=");
        if (!plain) {
            coppice.set(variant.substring(0, variant.indexOf('=')), variant.substring(variant.indexOf('=') + 1));
        }
        coppice.add(new MetaLoader<String>() {
            @Override
            public String kind() {
                return NAME.kind();
            }

            @Override
            public String load(String name, Dependencies dependencies) {
                return name;
            }
        });
    }

    @TearDown
    public void close() {
        fetcher.shutdown();
        coppice.close();
    }

    @Benchmark
    @SuppressWarnings("LockNotBeforeTry") // Nothing happens between the two calls.
    public void lock(User user) {
        String key = user.keys.get(user.next++ & 1023);
        if (plain) {
            Lock lock = stripes.get(key);
            lock.lock();
            lock.unlock();
        } else {
            user.owner.lock(key);
            user.owner.unlock(key);
        }
    }

    @Benchmark
    @SuppressWarnings("LockNotBeforeTry") // As above.
    public void enterAndLeave() {
        if (plain) {
            readLock.lock();
            readLock.unlock();
        } else {
            domain.lock().close();
        }
    }

    @Benchmark
    public void retire() {
        domain.retire(() -> {});
    }

    @Benchmark
    public Object lookup(User user) {
        Object value = user.holder.lookup(NAME).value(String.class);
        user.holder.release();
        return value;
    }

    /** A hundred batches, each of which takes 5 ms to fetch and 5 ms to use. */
    @Benchmark
    public long slowResults() throws Exception {
        if (plain) {
            return fetchOneAheadByHand();
        }
        long sum = 0;
        try (Results<Long> results = coppice.prefetch().results(this::fetchSlowly, 0L)) {
            for (long item : results) {
                sum += useSlowly(item);
            }
        }
        return sum;
    }

    @Benchmark
    public long instantResults() {
        try (Results<Long> results =
                coppice.prefetch().results((Long batch) -> new Batch<>(items, batch < 99 ? batch + 1 : null), 0L)) {
            return results.stream().mapToLong(Long::longValue).sum();
        }
    }

    /** A hundred reads all over a source that takes 1 ms for a batch. */
    @Benchmark
    public long randomResults() {
        try (Results<Long> results = coppice.prefetch()
                .numberedResults(
                        batch -> {
                            Thread.sleep(1);
                            return new Batch<>(items, batch + 1);
                        },
                        BATCH)) {
            return ThreadLocalRandom.current()
                    .ints(100, 0, 1_000_000)
                    .mapToLong(results::get)
                    .sum();
        }
    }

    private long fetchOneAheadByHand() throws Exception {
        long sum = 0;
        Future<Batch<Long, Long>> coming = fetcher.submit(() -> fetchSlowly(0L));
        while (coming != null) {
            Batch<Long, Long> batch = coming.get();
            Long next = batch.next();
            coming = next == null ? null : fetcher.submit(() -> fetchSlowly(next));
            for (long item : batch.items()) {
                sum += useSlowly(item);
            }
        }
        return sum;
    }

    private Batch<Long, Long> fetchSlowly(Long batch) throws InterruptedException {
        Thread.sleep(5);
        return new Batch<>(items, batch < 99 ? batch + 1 : null);
    }

    private static long useSlowly(long item) {
        if (item == 0) {
            LockSupport.parkNanos(5_000_000);
        }
        return item;
    }
}
