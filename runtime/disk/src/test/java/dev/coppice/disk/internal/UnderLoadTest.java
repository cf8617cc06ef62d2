package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.MiniCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.StripedLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.Opening;
import dev.coppice.store.internal.StoreSettings;
import dev.coppice.support.Chore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.History;
import dev.coppice.testing.ListAppends;
import dev.coppice.testing.Soak;
import dev.coppice.testing.Stores;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The whole store on a real disk, with a tiny cache, constant checkpoints, and strategies being swapped. */
class UnderLoadTest {
    private static final int ROUND = Soak.size(3000, 20_000);

    private final SwappableLockManager locks = new SwappableLockManager(new StripedLocks(64));

    @AutoClose
    private final SwappableCycleManager cycles = new SwappableCycleManager(new GlobalCycles());

    @AutoClose
    private final Chore swapper = new Chore("swapper", Duration.ofMillis(5), () -> {
        locks.strategies().select(locks.status().strategy().equals("striped") ? "per-node" : "striped");
        cycles.strategies().select(cycles.status().strategy().equals("global") ? "mini" : "global");
    });

    @TempDir
    Path folder;

    private MvccStore open() {
        Mechanisms mechanisms = new Mechanisms(locks, cycles, Stores.PREFETCH);
        StoreSettings settings = Stores.settings("cache.heap=2k", "cache.offHeap=64k", "durability=write");
        return new MvccStore(
                DiskProvider.open(new Opening("default", folder, mechanisms, settings, Map.of()), Limits.busy()),
                mechanisms,
                settings);
    }

    @BeforeEach
    void startSwapping() {
        locks.strategies().offer(new PerNodeLocks());
        cycles.strategies().offer(new MiniCycles());
        swapper.start();
    }

    @Test
    void serializableHistoriesHaveNoAnomaly() {
        try (MvccStore store = open()) {
            for (int round = 0; round < Soak.size(2, 50); round++) {
                assertThat(ListAppends.round(List.of(store), Isolation.SERIALIZABLE, ROUND, round))
                        .isEmpty();
            }
            assertThat(store.statistics().get("checkpoints")).isPositive();
            assertThat(locks.status().completedSwaps()).isPositive();
            System.out.println(store.statistics() + ", " + locks.status().completedSwaps() + " lock swaps");
        }
    }

    @ParameterizedTest
    @CsvSource({"REPEATABLE_READ, WRITE_SKEW", "READ_COMMITTED, BROKEN_SNAPSHOT"})
    void aWeakerLevelShowsWhatItAllowsAndNothingWorse(Isolation level, History.Anomaly allowed) {
        try (MvccStore store = open()) {
            boolean found = false;
            for (int round = 0; !found || round < Soak.size(1, 5); round++) {
                var worst = ListAppends.round(List.of(store), level, ROUND, round);
                worst.ifPresent(anomaly -> assertThat(anomaly).isGreaterThanOrEqualTo(allowed));
                found |= worst.equals(Optional.of(allowed));
            }
        }
    }

    @Test
    void overwritingAHundredNodesLevelsOff() {
        try (MvccStore store = open()) {
            Bank bank = new Bank(store, 100).create();
            Random random = new Random(1);
            for (int i = 1; i <= Soak.size(30_000, 2_000_000); i++) {
                bank.transfer(random);
                if (i % 5000 == 0) {
                    // The log of these commits alone would be 500 KB, and reopening reads no more than the folder
                    // holds.
                    assertThat(Arrays.stream(folder.toFile().listFiles())
                                    .mapToLong(File::length)
                                    .sum())
                            .isLessThan(1200 << 10);
                    assertThat(store.statistics().get("history.bytes")
                                    + store.statistics().get("checkpoint.dirty.bytes"))
                            .isLessThan(1 << 20);
                }
            }
        }
    }

    @Test
    void interruptsHarmNobodyAndEachCommitIsAsItWasTold() {
        long told;
        try (MvccStore store = open()) {
            store.configure(Stores.settings("cache.heap=0", "durability=sync"));
            Bank bank = new Bank(store, 20).create();
            AtomicLong commits = new AtomicLong();
            Background<Object> victim = Background.run(() -> {
                for (Random random = new Random(1); commits.get() < 300; Thread.interrupted()) {
                    Thread.currentThread().interrupt();
                    try {
                        store.update(tx -> {
                            bank.transfer(tx, random);
                            tx.put(Fqn.of("told"), "n", commits.get() + 1);
                        });
                        commits.incrementAndGet();
                    } catch (WaitException refused) {
                        assertThat(store.get(Fqn.of("told")).attributes().getOrDefault("n", 0L))
                                .isEqualTo(commits.get());
                    }
                    assertThat(Thread.currentThread().isInterrupted()).isTrue();
                }
            });
            for (Random random = new Random(2); !victim.isDone(); victim.interrupt()) {
                bank.transfer(random);
            }
            victim.join();
            told = commits.get();
        }
        try (MvccStore store = open()) {
            assertThat(store.get(Fqn.of("told")).getLong("n")).isEqualTo(told);
            assertThat(new Bank(store, 20).total()).isZero();
        }
    }
}
