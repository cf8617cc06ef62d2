package dev.coppice.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cycle.internal.MiniCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OffHeapCacheTest {
    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final SwappableCycleManager cycles = new SwappableCycleManager(new MiniCycles());

    private final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());

    @AutoClose
    private final MvccStore store = new MvccStore(
            storage,
            new Mechanisms(locks, cycles, Stores.PREFETCH),
            Stores.settings("cache.heap=0", "cache.offHeap=256k"));

    @Test
    void evictedNodesAreServedFromTheTierAndNeverStale() {
        for (long round = 0; round < 3; round++) {
            for (int i = 0; i < 200; i++) {
                store.put(Fqn.of("n" + i), "v", round);
            }
            store.remove(Fqn.of("n7"));
            untilEvicted();
            storage.reads.set(0);
            for (int i = 0; i < 200; i++) {
                assertThat(store.get(Fqn.of("n" + i)).get("v")).isEqualTo(i == 7 ? null : round);
            }
            assertThat(storage.reads).hasValue(1);
        }
    }

    @Test
    void churnUnderASmallCapLevelsOffAndReadersSeeWholeValues() {
        Background.inParallel(3, thread -> {
            Random random = new Random(thread);
            for (int i = 0; i < 8000; i++) {
                Fqn path = Fqn.of("n" + random.nextInt(2000));
                switch (random.nextInt(4)) {
                    case 0 -> store.put(path, "v", path.name().repeat(1 + random.nextInt(300)));
                    case 1 -> store.remove(path);
                    default ->
                        assertThat(store.get(path)
                                        .attributes()
                                        .getOrDefault("v", "")
                                        .toString()
                                        .replace(path.name(), ""))
                                .isEmpty();
                }
            }
        });
        assertThat(store.statistics().get("cache.offHeap.bytes")).isBetween(1L, 256L << 10);
        assertThat(store.statistics().get("cache.offHeap.hits")).isPositive();
    }

    @Test
    void aReaderWaitingForTheDiskOrALockHoldsNoCycleBack() {
        Gate disk = new Gate();
        try (Transaction holder = store.begin()) {
            holder.put(Fqn.of("locked"), "v", 1);
            Background<Object> writer =
                    Background.run(() -> store.put(Fqn.of("locked"), "v", 2)).untilParked();
            storage.afterRead = disk;
            Background<Boolean> reader =
                    Background.call(() -> store.get(Fqn.of("cold")).exists());
            disk.awaitArrival();

            cycles.barrier();

            disk.open();
            assertThat(reader.join()).isFalse();
            holder.commit();
            writer.join();
        }
    }

    @Test
    void aReaderBesideClosingGetsValidDataOrClosed() {
        IntStream.range(0, 100).forEach(i -> store.put(Fqn.of("n" + i), "v", i));
        untilEvicted();
        Background<Object> reader = Background.run(() -> {
            for (int i = 0; ; i = (i + 1) % 100) {
                assertThat(store.get(Fqn.of("n" + i)).getLong("v")).isEqualTo(i);
            }
        });
        Background.until(() -> store.statistics().get("cache.offHeap.hits") > 1000);
        store.close();
        assertThatThrownBy(reader::join).isInstanceOf(StoreException.class).hasMessageContaining("closed");
        assertThat(cycles.status().domains()).isEmpty();
    }

    private void untilEvicted() {
        Background.until(() ->
                store.statistics().get("history.bytes") + store.statistics().get("cache.nodes") == 0);
    }
}
