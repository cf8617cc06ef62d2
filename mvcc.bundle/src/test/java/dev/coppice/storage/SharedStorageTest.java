package dev.coppice.storage;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.prefetch.Batch;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.Gate;
import dev.coppice.testing.Stores;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Two stores that share a sequence of commits and no locks, as they would through a database. */
class SharedStorageTest {
    private static final Fqn A = path("/a");

    private final List<Commit> feed = new ArrayList<>();
    private final List<Runnable> members = new CopyOnWriteArrayList<>();

    private volatile Runnable beforeTurn = () -> {};

    @AutoClose
    private final MvccStore one = Stores.on(new Member(), "cache.heap=1k");

    @AutoClose
    private final MvccStore other = Stores.on(new Member(), "cache.heap=1k");

    private final class Member implements Storage {
        private final Storage replica = new MemoryStorage();

        @Override
        public long lastCommit() {
            return replica.lastCommit();
        }

        @Override
        public StoredNode read(Fqn path) {
            return replica.read(path);
        }

        @Override
        public Page scan(Fqn from, Fqn to, int limit) {
            return replica.scan(from, to, limit);
        }

        @Override
        public void commit(Batch batch) {
            if (!batch.isEmpty()) {
                beforeTurn.run();
            }
            synchronized (feed) {
                for (Commit missed : feed.subList((int) replica.lastCommit(), feed.size())) {
                    batch.follow(missed);
                    Stores.commit(replica, missed);
                }
                for (Commit own : batch.seal()) {
                    feed.add(own);
                    Stores.commit(replica, own);
                    members.forEach(Runnable::run);
                }
            }
        }

        @Override
        public boolean isShared() {
            return true;
        }

        @Override
        public void onNews(Runnable askForCommit) {
            members.add(askForCommit);
        }

        @Override
        public void setDurability(Durability durability) {}

        @Override
        public void close() {}
    }

    @Test
    void aStoreFollowsTheOtherAndKeepsItsSnapshots() {
        List<Long> heard = new CopyOnWriteArrayList<>();
        other.listen(A, (commit, changes) -> heard.add(commit));
        one.put(A, "v", 1);
        Background.until(() -> other.get(A).exists());
        Transaction snapshot = other.begin(Isolation.REPEATABLE_READ);
        snapshot.root();

        one.remove(A);

        Background.until(() -> heard.equals(List.of(1L, 2L)));
        assertThat(other.get(A).exists()).isFalse();
        assertThat(Stores.paths(snapshot)).containsExactly("/a");
    }

    @Test
    void aWriteThatNoLockKeptOutIsAConflictAndNotALostUpdate() {
        Transaction tx = one.begin(Isolation.READ_COMMITTED);
        tx.put(A, "mine", 1);
        other.put(A, "theirs", 1);

        assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
    }

    @Test
    void aCommitThatComesWhileABatchWaitsForItsTurnJoinsIt() {
        Gate gate = new Gate();
        beforeTurn = gate;
        Background<Object> first = Background.run(() -> one.put(A, "v", 1));
        gate.awaitArrival();
        Background<Object> late =
                Background.run(() -> one.put(path("/b"), "v", 1)).untilParked();
        gate.open();
        first.join();
        late.join();

        assertThat(one.statistics()).containsEntry("commits", 2L).containsEntry("commit.batches", 1L);
        assertThat(Stores.paths(one)).containsExactly("/a", "/b");
    }

    @Test
    void transfersOnBothStayBalanced() {
        List<Bank> banks = List.of(new Bank(one, 10).create(), new Bank(other, 10));
        Background.until(() -> other.get(path("/bank")).exists());

        Background.inParallel(4, thread -> {
            Random random = new Random(thread);
            for (int i = 0; i < 500; i++) {
                banks.get(thread % 2).transfer(random);
                assertThat(banks.get(thread % 2).total()).isZero();
            }
        });
    }
}
