package dev.coppice.benchmarks.workloads;

import dev.coppice.embed.Coppice;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.StoreSettings;
import dev.coppice.support.Deadline;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Transactions that each read two cold nodes, from a storage whose reads take 1 ms, and may add to one counter. A variant is
 * {@code rehearsed}, plain {@code update}, which retries after a conflict, or an update under a {@code bare-lock}.
 */
@State(Scope.Benchmark)
public class Rehearsing {
    private static final Fqn COUNTER = Fqn.of("counter");

    @Param("rehearsed")
    public String variant = "";

    private final Coppice services = Coppice.inMemory();
    private final MvccStore store = new MvccStore(
            new SlowStorage(),
            new Mechanisms(services.locks(), services.cycles(), services.prefetch()),
            StoreSettings.parse(Map.of()));
    private final ReentrantLock bareLock = new ReentrantLock(true);
    private final AtomicLong nextCold = new AtomicLong();

    @Benchmark
    public void independent() {
        run(false);
    }

    @Benchmark
    public void onOneCounter() {
        run(true);
    }

    @TearDown
    public void close() {
        store.close();
        services.close();
    }

    private void run(boolean contended) {
        Fqn source = Fqn.of("source" + nextCold.incrementAndGet());
        Fqn target = Fqn.of("target" + nextCold.incrementAndGet());
        Consumer<Transaction> work = tx -> {
            tx.put(target, "found", tx.get(source).exists());
            if (contended) {
                tx.put(COUNTER, "count", tx.get(COUNTER).get("count") instanceof Long count ? count + 1 : 1);
            }
        };
        switch (variant) {
            case "rehearsed" -> store.serialize(work);
            case "update" -> store.update(work);
            default -> {
                bareLock.lock();
                try {
                    store.update(work);
                } finally {
                    bareLock.unlock();
                }
            }
        }
    }

    private static final class SlowStorage implements Storage {
        private final Storage real = new MemoryStorage();

        @Override
        public @Nullable StoredNode read(Fqn path) {
            for (Deadline done = Deadline.after(Duration.ofMillis(1)); !done.hasPassed(); ) {
                LockSupport.parkNanos(done.left().toNanos());
            }
            return real.read(path);
        }

        @Override
        public long lastCommit() {
            return real.lastCommit();
        }

        @Override
        public Page scan(Fqn from, Fqn to, int limit) {
            return real.scan(from, to, limit);
        }

        @Override
        public void commit(Batch batch) {
            real.commit(batch);
        }

        @Override
        public void setDurability(Durability durability) {}

        @Override
        public void close() {}
    }
}
