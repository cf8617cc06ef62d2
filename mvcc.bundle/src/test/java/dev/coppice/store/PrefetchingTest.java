package dev.coppice.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.item.Item;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class PrefetchingTest {
    private static final Fqn TOP = Fqn.of("t");

    private final MemoryStorage data = new MemoryStorage();
    private final SteeredStorage storage = new SteeredStorage(data);
    private final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());

    @AutoClose
    private final SwappablePrefetchService prefetch = new SwappablePrefetchService(new PooledPrefetch());

    /** Fills the storage, and returns a store with a cold cache. */
    private MvccStore coldStore(int children) {
        try (MvccStore filler = Stores.on(data)) {
            filler.update(tx -> IntStream.range(0, children).forEach(i -> tx.put(child(i), "v", 1)));
        }
        return new MvccStore(storage, new Mechanisms(locks, Stores.CYCLES, prefetch), Stores.settings());
    }

    @Test
    void aLongScanReadsAheadAtItsSnapshotAndStopsWithItsTransaction() {
        try (MvccStore store = coldStore(20_000)) {
            storage.beforeScan = PrefetchingTest::beSlow;
            try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
                Iterator<Node> nodes = tx.children(TOP).iterator();
                long sum = nodes.next().getLong("v");
                store.remove(child(19_000));
                store.put(child(19_001), "v", 100);
                tx.put(child(15_000), "v", 3);
                while (nodes.hasNext()) {
                    sum += nodes.next().getLong("v");
                }
                assertThat(sum).isEqualTo(20_002);
                assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
            }
            assertThat(prefetch.status().statistics().get("hints")).isPositive();

            store.read(tx -> tx.children(TOP).stream().limit(5000).count());
            Background.until(() -> prefetch.status().statistics().get("fetching") == 0);
            assertThat(prefetch.status().statistics())
                    .containsEntry("ready", 0L)
                    .containsEntry("queued", 0L);
        }
    }

    @Test
    void aStorageThatReadsAheadByItselfIsScannedOnTheCallersThread() {
        try (MvccStore store = coldStore(20_000)) {
            storage.readsAhead = true;
            storage.beforeScan = PrefetchingTest::beSlow;

            long count = store.read(tx -> tx.children(TOP).count());

            assertThat(count).isEqualTo(20_000);
            assertThat(prefetch.status().statistics()).containsEntry("hints", 0L);
        }
    }

    @Test
    void aFailedPageOfAScanIsItsCause() {
        try (MvccStore store = coldStore(20_000)) {
            AtomicInteger pages = new AtomicInteger();
            storage.beforeScan = () -> {
                beSlow();
                if (pages.incrementAndGet() > 10) {
                    throw new StorageException("bad sector");
                }
            };
            assertThatThrownBy(() -> store.read(tx -> tx.children(TOP).count()))
                    .isInstanceOf(StorageException.class)
                    .hasMessage("bad sector");
        }
    }

    @Test
    void onceRehearsedNothingIsReadUnderTheLockAndOthersCommitsAreSeen() {
        try (MvccStore store = coldStore(100)) {
            AtomicInteger reads = new AtomicInteger();
            AtomicInteger readsUnderLock = new AtomicInteger();
            Runnable counter =
                    () -> (locks.locks().stream().anyMatch(lock -> lock.key().contains("ledger"))
                                    ? readsUnderLock
                                    : reads)
                            .incrementAndGet();
            storage.afterRead = counter;
            storage.beforeScan = counter;
            AtomicInteger runs = new AtomicInteger();

            long sum = store.serialize("ledger", tx -> {
                long total = tx.children(TOP).stream()
                                .mapToLong(node -> node.getLong("v"))
                                .sum()
                        + tx.get(child(5)).getLong("v");
                tx.put(Fqn.of("sums", "today"), "total", total);
                tx.remove(child(6));
                tx.items(Fqn.of("log")).insert(Item.of("summed"));
                if (runs.incrementAndGet() == 1) {
                    store.put(child(200), "v", 1000);
                    store.remove(child(1));
                }
                return total;
            });

            assertThat(sum).isEqualTo(1100);
            assertThat(runs).hasValue(2);
            assertThat(reads).hasPositiveValue();
            assertThat(readsUnderLock).hasValue(0);
        }
    }

    @Test
    void aRehearsalHasNoEffectAndItsFailureIsIgnored() {
        try (MvccStore store = coldStore(0)) {
            AtomicInteger runs = new AtomicInteger();
            store.serialize(tx -> {
                tx.put(child(runs.incrementAndGet()), "v", 1);
                tx.commit();
                if (runs.get() == 1) {
                    throw new IllegalStateException("stale");
                }
            });
            assertThat(Stores.paths(store)).containsExactly("/t", child(2).toString());
            assertThat(store.transactions()).isEmpty();
        }
    }

    @Test
    void aRetryAfterARehearsalThatReadNothingSeesNoStalePage() {
        try (MvccStore store = coldStore(3)) {
            AtomicInteger runs = new AtomicInteger();
            store.serialize(tx -> {
                int run = runs.incrementAndGet();
                if (run == 3) {
                    tx.root();
                    // Enough history for the pruner to run.
                    store.put(Fqn.of("ballast"), "v", new byte[100_000]);
                }
                if (run > 1) {
                    tx.put(Fqn.of("count"), "v", tx.children(TOP).count());
                }
                if (run == 2) {
                    store.put(child(9), "v", 1);
                }
            });
            assertThat(store.get(Fqn.of("count")).getLong("v")).isEqualTo(4);
        }
    }

    @Test
    void workUnderOneLockNeverRetries() {
        try (MvccStore store = coldStore(2)) {
            Background.inParallel(
                    4,
                    thread -> IntStream.range(0, 300)
                            .forEach(i -> store.serialize(tx -> {
                                tx.put(child(i % 2), "v", tx.get(child(i % 2)).getLong("v") + 1);
                                tx.put(
                                        child(1 - i % 2),
                                        "v",
                                        tx.get(child(1 - i % 2)).getLong("v") + 1);
                            })));
            assertThat(store.get(child(0)).getLong("v")).isEqualTo(1201);
            assertThat(store.statistics()).containsEntry("retries", 0L);
        }
    }

    private static void beSlow() {
        for (long end = System.nanoTime() + 300_000; System.nanoTime() < end; ) {
            Thread.onSpinWait();
        }
    }

    private static Fqn child(int number) {
        return TOP.child(String.format("%05d", number));
    }
}
