package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static dev.coppice.testing.Stores.paths;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Stops a commit or a read at each point where the other could go wrong. */
class PublicationTest {
    private static final Fqn A = path("/a");
    private static final Fqn B = path("/b");

    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());
    private final Gate gate = new Gate();

    @AutoClose
    private final MvccStore store = Stores.on(storage, "cache.heap=0");

    @Test
    void aCommitIsUnseenAndBlocksNoReaderUntilTheStorageHasReturned() {
        store.put(A, "v", 1);
        storage.afterCommit = gate;
        Background<?> commit = Background.run(() -> store.move(A, B));
        gate.awaitArrival();

        assertThat(paths(store)).containsExactly("/a");
        assertThat(store.get(B).exists()).isFalse();

        gate.open();
        commit.join();
        assertThat(paths(store)).containsExactly("/b");
    }

    @Test
    void aSlowColdReadCannotPutAStaleVersionInTheCache() {
        store.put(A, "v", 1);
        awaitEviction();
        storage.afterRead = gate;
        Background<Long> slowRead = Background.call(() -> store.get(A).getLong("v"));
        gate.awaitArrival();
        store.put(A, "v", 2);
        awaitEviction();
        store.configure(Stores.settings());

        gate.open();

        assertThat(slowRead.join()).isIn(1L, 2L);
        assertThat(store.get(A).getLong("v")).isEqualTo(2);
    }

    @Test
    void aSlowColdReadCannotAnswerForALaterOne() {
        store.put(A, "v", 1);
        awaitEviction();
        storage.afterRead = gate;
        Background<Long> early = Background.call(() -> store.get(A).getLong("v"));
        gate.awaitArrival();
        store.put(A, "v", 2);
        awaitEviction();
        store.configure(Stores.settings());
        Gate second = new Gate();
        storage.afterRead = second;
        Background<Long> late = Background.call(() -> store.get(A).getLong("v"));
        second.awaitArrival();

        gate.open();
        early.join();
        second.open();

        assertThat(late.join()).isEqualTo(2);
    }

    @Test
    void aScanIsWoundBackOverACommitThatLandsDuringIt() {
        List.of("/a", "/b", "/c").forEach(text -> store.put(path(text), "v", 1));
        Map<Fqn, Map<String, Object>> before = Stores.contents(store);
        storage.beforeScan = gate;
        var scan = Background.call(() -> store.read(Stores::contents));
        gate.awaitArrival();

        store.update(tx -> {
            tx.remove(A);
            tx.put(B, "v", 2);
            tx.put(path("/d"), "v", 2);
        });
        gate.open();

        assertThat(scan.join()).isEqualTo(before);
    }

    @Test
    void aListedNodeShowsACommitThatHasSinceLeftTheCache() {
        store.put(A, "v", 1);
        Node listed = store.children(Fqn.ROOT).toList().get(0);

        store.put(A, "v", 2);
        awaitEviction();

        assertThat(listed.getLong("v")).isEqualTo(2);
    }

    @Test
    void commitsThatArriveDuringASyncShareTheNextOne() {
        storage.afterSeal = gate;
        Background<?> first = Background.run(() -> store.put(A, "v", 0));
        gate.awaitArrival();
        List<Background<Object>> others = IntStream.range(0, 5)
                .mapToObj(i -> Background.run(() -> store.put(B.child("n" + i), "v", i))
                        .untilParked())
                .toList();

        gate.open();

        first.join();
        others.forEach(Background::join);
        assertThat(storage.sharedBatches).containsExactly(5);
    }

    @Test
    void transactionsOfOneBatchAreCheckedAgainstEachOther() {
        Transaction one = store.begin(Isolation.SERIALIZABLE);
        Transaction other = store.begin(Isolation.SERIALIZABLE);
        one.put(A, "sawOther", one.get(B).exists());
        other.put(B, "sawOther", other.get(A).exists());
        storage.afterSeal = gate;
        Background.run(() -> store.put(path("/c"), "v", 0));
        gate.awaitArrival();
        Background<?> winner = Background.run(one::commit).untilParked();
        Background<?> loser = Background.run(other::commit).untilParked();

        gate.open();

        winner.join();
        assertThatThrownBy(loser::join).isInstanceOf(ConflictException.class);
    }

    @Test
    void aCommitThatTheStorageRefusesLeavesNoTrace() {
        store.put(A, "v", 1);
        Transaction snapshot = store.begin(Isolation.REPEATABLE_READ);
        snapshot.root();
        store.remove(A);
        store.put(A, "v", 2);
        storage.afterSeal = () -> {
            throw new StorageException("no space left");
        };

        assertThatThrownBy(() -> store.move(A, B))
                .isInstanceOf(StorageException.class)
                .hasMessageContaining("no space left");

        storage.afterSeal = SteeredStorage.NOTHING;
        store.put(path("/c"), "v", 3);
        assertThat(paths(store)).containsExactly("/a", "/c");
        assertThat(store.get(B).exists()).isFalse();
        store.remove(A);
        assertThat(paths(snapshot)).containsExactly("/a");
    }

    @Test
    void aQueuedCommitOutlastsAnInterruptButNotAKill() {
        Transaction killed = store.begin();
        killed.put(path("/killed"), "v", 1);
        Transaction sealed = store.begin();
        sealed.put(A, "v", 1);
        storage.afterSeal = gate;
        Background<?> leader = Background.run(sealed::commit);
        gate.awaitArrival();
        Background<?> doomed = Background.run(killed::commit).untilParked();
        Background<Boolean> interrupted = Background.call(() -> {
                    store.put(B, "v", 1);
                    return Thread.currentThread().isInterrupted();
                })
                .untilParked();

        interrupted.interrupt();
        assertThat(store.kill(killed.id())).isTrue();
        assertThat(store.kill(sealed.id())).isFalse();
        gate.open();

        leader.join();
        assertThat(interrupted.join()).isTrue();
        assertThatThrownBy(doomed::join).isInstanceOf(TransactionEndedException.class);
        assertThat(paths(store)).containsExactly("/a", "/b");
    }

    @Test
    void aFailedReadIsNotCachedAsAbsence() {
        store.put(A, "v", 1);
        awaitEviction();
        storage.afterRead = () -> {
            throw new StorageException("bad sector");
        };
        assertThatThrownBy(() -> store.get(A).exists()).hasMessage("bad sector");
        assertThat(store.statistics()).containsEntry("cache.nodes", 0L);

        storage.afterRead = SteeredStorage.NOTHING;

        assertThat(store.get(A).getLong("v")).isEqualTo(1);
    }

    @Test
    void noSnapshotSeesHalfATransfer() {
        Bank bank = new Bank(store, 50).create();

        Background.inParallel(6, thread -> {
            Random random = new Random(thread);
            for (int i = 0; i < 3000; i++) {
                bank.transfer(random);
                if (i % 10 == 0) {
                    assertThat(bank.total()).isZero();
                }
            }
        });
    }

    private void awaitEviction() {
        Background.until(() -> {
            Map<String, Long> statistics = store.statistics();
            return statistics.get("history.bytes") == 0 && statistics.get("cache.bytes") == 0;
        });
    }
}
