package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.LockInfo;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.storage.internal.MemoryProvider;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Work on different data neither waits for other work nor fails because of it. */
class StrangersTest {
    private static final Fqn COUNTER = path("/counter");
    private static final Fqn LIST = path("/list");

    private final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());
    private final AtomicInteger attempts = new AtomicInteger();

    @AutoClose
    private final MvccStore store = open("default", "historyLimit=1m", "transactionLimit=16m");

    @Test
    void equalPathsOfDifferentStoresAreDifferentLocks() {
        try (MvccStore orders = open("orders");
                Transaction first = store.begin();
                Transaction second = orders.begin()) {
            locks.setTimeout(Duration.ZERO);
            first.put(COUNTER, "n", 1);
            second.put(COUNTER, "n", 2);

            assertThat(locks.locks()).map(LockInfo::key).containsExactly("/counter", "/counter in the store 'orders'");
        }
    }

    @Test
    void oneCommitLargerThanTheHistoryLimitEndsNoSnapshot() {
        store.put(path("/big"), "bytes", new byte[3 << 20]);
        try (Transaction young = store.begin(Isolation.SERIALIZABLE)) {
            young.put(COUNTER, "n", 1);

            store.put(path("/big"), "bytes", new byte[4 << 20]);
            store.put(path("/small"), "v", 1);

            assertThat(young.get(path("/big")).getBytes("bytes")).hasSize(3 << 20);
        }
    }

    @Test
    void updateRunsWorkAgainWhoseSnapshotWasEnded() {
        store.update(tx -> {
            tx.root();
            if (attempts.incrementAndGet() == 1) {
                outrunSnapshots();
            }
            tx.put(COUNTER, "n", attempts.get());
        });

        assertThat(store.get(COUNTER).getLong("n")).isEqualTo(2);
    }

    @Test
    void updateGivesUpOnWorkWhoseSnapshotIsEndedEveryTime() {
        assertThatThrownBy(() -> store.update(tx -> {
                    tx.root();
                    attempts.incrementAndGet();
                    outrunSnapshots();
                }))
                .isInstanceOf(TransactionEndedException.class)
                .hasMessageContaining("store.historyLimit");
        assertThat(attempts).hasValue(5);
    }

    @Test
    void aScanOutsideATransactionSurvivesTheLossOfItsPagesSnapshot() {
        SteeredStorage storage = new SteeredStorage(new MemoryStorage());
        try (MvccStore steered = Stores.on(storage, "historyLimit=1k")) {
            steered.put(LIST.child("a"), "v", 1);
            Gate scanning = new Gate();
            storage.beforeScan = scanning;
            Background<Long> count =
                    Background.call(() -> steered.children(LIST).count());
            scanning.awaitArrival();
            steered.put(COUNTER, "v", new byte[5000]);
            steered.put(COUNTER, "v", new byte[5000]);
            scanning.open();

            assertThat(count.join()).isOne();
        }
    }

    @Test
    void workThatHasPrecedenceHoldsBackItsRivalsAndNobodyElse() {
        List<Background<?>> rivals = new ArrayList<>();
        List<Boolean> strangerWaited = new ArrayList<>();

        store.update(tx -> {
            long count = tx.children(LIST).count();
            rivals.add(untilDoneOrWaiting(() -> store.put(LIST.child("n" + attempts.incrementAndGet()), "v", 1)));
            Background<?> stranger = untilDoneOrWaiting(() -> store.put(path("/elsewhere"), "v", 1));
            strangerWaited.add(!stranger.isDone());
            tx.put(COUNTER, "n", count);
        });

        rivals.forEach(Background::join);
        assertThat(strangerWaited).hasSizeGreaterThan(6).containsOnly(false);
    }

    @Test
    void slowListenersHoldBackOnlyTheWritersOfTheirSubtree() {
        Gate slow = new Gate();
        store.listen(LIST, (commit, changes) -> slow.run());
        store.put(LIST, "v", 0);
        slow.awaitArrival();
        store.put(LIST, "v", new byte[9 << 20]);

        store.put(COUNTER, "n", 1);
        Background<?> heard =
                Background.run(() -> store.put(LIST.child("a"), "v", 1)).untilParked();

        slow.open();
        heard.join();
    }

    @Test
    void aWriteThatWaitsForItsOwnThreadsTransactionSaysSo() {
        locks.setTimeout(Duration.ofMillis(1));
        try (Transaction open = store.begin()) {
            open.put(COUNTER, "n", 1);

            assertThatThrownBy(() -> store.put(COUNTER, "n", 2))
                    .isInstanceOf(WaitException.class)
                    .hasMessageContaining("transaction " + open.id() + " is open on this same thread");
            assertThatThrownBy(Background.run(() -> store.put(COUNTER, "n", 2))::join)
                    .isInstanceOf(WaitException.class)
                    .hasMessageNotContaining("same thread");
        }
    }

    private Background<?> untilDoneOrWaiting(Runnable write) {
        int before = waitersForLocks();
        Background<?> writer = Background.run(write);
        Background.until(() -> writer.isDone() || (writer.isParked() && waitersForLocks() > before));
        return writer;
    }

    private int waitersForLocks() {
        return locks.locks().stream().mapToInt(lock -> lock.waiters().size()).sum();
    }

    private void outrunSnapshots() {
        for (int i = 0; i < 4; i++) {
            store.put(path("/busy"), "bytes", new byte[400_000]);
        }
    }

    private MvccStore open(String name, String... settings) {
        return MvccStore.open(new MemoryProvider(), name, Path.of(""), Stores.with(locks), Stores.settings(settings));
    }
}
