package dev.coppice.store;

import static dev.coppice.store.Isolation.READ_COMMITTED;
import static dev.coppice.store.Isolation.REPEATABLE_READ;
import static dev.coppice.store.Isolation.SERIALIZABLE;
import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.time.Duration;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ConflictsTest {
    private static final Fqn A = path("/a");
    private static final Fqn B = path("/b");

    private final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());

    /** With no cache, nothing but the rules for old versions keeps a tombstone in memory. */
    @AutoClose
    private final MvccStore store =
            new MvccStore(new MemoryStorage(), Stores.with(locks), Stores.settings("cache.heap=0"));

    @Test
    void aNodeThatCameAndWentSinceTheSnapshotStillCountsAsChanged() {
        Transaction tx = store.begin(REPEATABLE_READ);
        assertThat(tx.get(A).exists()).isFalse();
        store.put(A, "v", 1);
        store.remove(A);

        assertConflict(() -> tx.put(A, "v", 2));
        assertThat(tx.isOpen()).isFalse();
        assertThat(locks.locks()).isEmpty();
    }

    @Test
    void aNodeThatWasRemovedAndMadeAgainCountsAsChanged() {
        store.put(A, "v", 1);
        Transaction tx = store.begin(REPEATABLE_READ);
        long version = tx.get(A).version();
        store.remove(A);
        store.put(A, "v", 1);

        assertThat(store.get(A).version()).isGreaterThan(version);
        assertConflict(() -> tx.put(A, "v", 2));
    }

    @Test
    void acceptingWriteSkewLetsRepeatableReadOverwriteButNotSerializable() {
        store.configure(Stores.settings("writeSkew=accept"));
        Transaction repeatable = store.begin(REPEATABLE_READ);
        Transaction serializable = store.begin(SERIALIZABLE);
        repeatable.get(A);
        serializable.get(A);
        store.put(A, "theirs", 1);

        repeatable.put(A, "mine", 2);
        repeatable.commit();

        assertThat(store.get(A).attributes()).containsOnlyKeys("theirs", "mine");
        assertConflict(() -> serializable.put(A, "v", 3));
    }

    @Test
    void serializableChecksEveryKindOfRead() {
        assertInvalidated(tx -> tx.get(path("/absent")), path("/absent"));
        assertInvalidated(tx -> tx.get(path("/ancestor")), path("/ancestor/child"));
        assertInvalidated(tx -> tx.children(path("/empty")).count(), path("/empty/child"));
        assertInvalidated(tx -> tx.walk(path("/empty")).count(), path("/empty/child/deeper"));
        assertInvalidated(tx -> tx.remove(path("/gone")), path("/gone/child"));
        assertInvalidated(tx -> tx.getForUpdate(path("/locked")), path("/locked/child"));
        assertInvalidated(tx -> tx.children(B, "f", "h").count(), path("/b/g"));
    }

    @Test
    void serializableStillChecksReadsTooManyToList() {
        assertInvalidated(
                tx -> {
                    for (int i = 0; i < 60_000; i++) {
                        tx.get(B.child("n" + i));
                    }
                },
                B.child("n5"));
    }

    @Test
    void serializableIgnoresWritesOutsideWhatItRead() {
        store.put(path("/b/g"), "v", 1);
        Transaction tx = store.begin(SERIALIZABLE);
        assertThat(tx.children(B, "f", "h").count()).isEqualTo(1);
        tx.put(A, "v", 1);
        store.put(path("/b/h"), "v", 1);
        store.put(path("/b/g/below"), "v", 1);

        tx.commit();

        assertThat(store.get(A).exists()).isTrue();
    }

    @Test
    void getForUpdateMakesReadCommittedWaitAndThenSeeTheLatest() {
        Transaction first = store.begin(READ_COMMITTED);
        first.getForUpdate(A);
        Background<Long> second = Background.call(() ->
                        store.compute(READ_COMMITTED, tx -> tx.getForUpdate(A).getLong("v")))
                .untilParked();

        first.put(A, "v", 7);
        first.commit();

        assertThat(second.join()).isEqualTo(7);
    }

    @Test
    void aDeadlockRollsBackOneAndNamesBoth() {
        Transaction first = store.begin();
        Transaction second = store.begin();
        first.put(A, "v", 1);
        second.put(B, "v", 2);
        Background<?> waiting = Background.run(() -> first.put(B, "v", 1)).untilParked();

        assertThatThrownBy(() -> second.put(A, "v", 2))
                .isInstanceOf(ConflictException.class)
                .hasMessageContainingAll("deadlock", first + " waits for /b", second + " waits for /a");

        waiting.join();
        assertConflict(second::commit);
    }

    @Test
    void aTimeOutFailsTheOperationAlone() {
        locks.setTimeout(Duration.ofMillis(1));
        Transaction holder = store.begin();
        holder.put(A, "v", 1);
        Transaction tx = store.begin();
        tx.put(B, "v", 2);

        assertThatThrownBy(() -> tx.put(A, "v", 2))
                .isInstanceOf(WaitException.class)
                .hasMessageContaining("held by " + holder);

        tx.commit();
        assertThat(Stores.paths(store)).containsExactly("/b");
    }

    @Test
    void aRemovalThatFoundNothingCountsAsARead() {
        try (MvccStore own = Stores.inMemory()) {
            Transaction tx = own.begin(Isolation.SERIALIZABLE);
            tx.put(path("/found"), "v", tx.remove(path("/parent")));
            own.put(path("/parent/child"), "v", 1);

            assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        }
    }

    @Test
    void aReadThatFailsDuringValidationFailsItsTransactionWithTheCause() {
        SteeredStorage storage = new SteeredStorage(new MemoryStorage());
        try (MvccStore uncached = Stores.on(storage, "cache.heap=0")) {
            Transaction tx = uncached.begin();
            tx.put(path("/new"), "v", 1);
            storage.beforeCommit = batch -> storage.beforeRead = () -> {
                throw new StorageException("unreadable");
            };

            assertThatThrownBy(tx::commit).hasMessage("the commit failed: unreadable");
            storage.beforeRead = SteeredStorage.NOTHING;
            assertThat(Stores.paths(uncached)).isEmpty();
        }
    }

    @Test
    void killingFreesTheLocksOfAnIdleTransactionAndOfAWaitingOne() {
        Transaction idle = store.begin();
        Transaction waiting = store.begin();
        idle.put(A, "v", 1);
        waiting.put(B, "v", 2);
        Background<?> blocked = Background.run(() -> waiting.put(A, "v", 2)).untilParked();
        assertThat(store.transactions()).extracting(TransactionInfo::id).containsExactly(idle.id(), waiting.id());

        assertThat(store.kill(waiting.id())).isTrue();
        assertThatThrownBy(blocked::join).isInstanceOf(TransactionEndedException.class);
        assertThat(store.kill(idle.id())).isTrue();

        assertThat(locks.locks()).isEmpty();
        assertThat(store.transactions()).isEmpty();
        assertThatThrownBy(idle::commit).hasMessageContaining("was killed");
        assertThat(store.kill(idle.id())).isFalse();
    }

    private void assertInvalidated(Consumer<Transaction> read, Fqn written) {
        Transaction tx = store.begin(SERIALIZABLE);
        read.accept(tx);
        tx.put(A, "v", 1);
        store.put(written, "v", 1);
        assertConflict(tx::commit);
    }

    private static void assertConflict(Runnable step) {
        assertThatThrownBy(step::run).isInstanceOf(ConflictException.class);
    }
}
