package dev.coppice.storage;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.coppice.prefetch.Batch;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.StorageException;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Two stores that share a sequence of commits and no locks, as they would through a database. */
class SharedStorageTest {
    private static final Fqn A = path("/a");

    private final List<Commit> feed = new ArrayList<>();
    private final List<Runnable> members = new CopyOnWriteArrayList<>();

    private volatile Runnable beforeTurn = () -> {};

    private volatile Runnable afterSeal = () -> {};
    private volatile Runnable afterReadMany = () -> {};
    private volatile Runnable beforeRead = () -> {};
    private volatile Consumer<Storage.Batch> beforeCommit = batch -> {};
    private final List<Duration> favours = new CopyOnWriteArrayList<>();

    /** Whether a batch may be stored behind commits that wrote none of its dependencies. */
    private volatile boolean passes;

    private volatile long maxBytes = Long.MAX_VALUE;
    private final List<Consumer<String>> stoppers = new CopyOnWriteArrayList<>();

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
            beforeRead.run();

            return replica.read(path);
        }

        @Override
        public Map<Fqn, Optional<StoredNode>> readMany(List<Fqn> paths) {
            Map<Fqn, Optional<StoredNode>> nodes = new HashMap<>();
            paths.forEach(path -> nodes.put(path, Optional.ofNullable(replica.read(path))));
            afterReadMany.run();
            return nodes;
        }

        @Override
        public void onFatalError(Consumer<String> stopStore) {
            stoppers.add(stopStore);
        }

        @Override
        public Page scan(Fqn from, Fqn to, int limit) {
            return replica.scan(from, to, limit);
        }

        @Override
        public void commit(Batch batch) {
            beforeCommit.accept(batch);
            if (!batch.isEmpty()) {
                beforeTurn.run();
            }
            while (true) {
                for (Commit missed : commitsAfter(replica.lastCommit())) {
                    batch.follow(missed);
                    Stores.commit(replica, missed);
                }
                List<Commit> sealed = batch.seal(maxBytes);
                if (sealed.isEmpty()) {
                    return;
                }
                afterSeal.run();
                if (appendIfUpToDate(sealed)) {
                    sealed.forEach(own -> Stores.commit(replica, own));
                    members.forEach(Runnable::run);
                    return;
                }
                if (passes && appendBehindOthers(batch, sealed)) {
                    return;
                }
                batch.unseal();
            }
        }

        private boolean appendBehindOthers(Batch batch, List<Commit> sealed) {
            List<Range> needed = new ArrayList<>();
            Set<Fqn> paths = new HashSet<>();
            synchronized (feed) {
                List<Commit> others = commitsAfter(replica.lastCommit());
                if (!batch.listDependencies(20, paths::add, (from, to) -> needed.add(new Range(from, to)))
                        || others.stream()
                                .flatMap(commit -> commit.writes().stream())
                                .map(Commit.Write::path)
                                .anyMatch(path -> paths.contains(path)
                                        || needed.stream().anyMatch(range -> range.contains(path)))) {
                    return false;
                }
                List<Commit> moved = batch.moveBehind(() -> others.forEach(missed -> {
                    batch.follow(missed);
                    Stores.commit(replica, missed);
                }));
                assertThat(moved).hasSameSizeAs(sealed);
                moved.forEach(own -> Stores.commit(replica, own));
                return feed.addAll(moved);
            }
        }

        private List<Commit> commitsAfter(long number) {
            synchronized (feed) {
                return List.copyOf(feed.subList((int) number, feed.size()));
            }
        }

        private boolean appendIfUpToDate(List<Commit> sealed) {
            synchronized (feed) {
                return feed.size() == replica.lastCommit() && feed.addAll(sealed);
            }
        }

        @Override
        public void favourThisStore(Duration patience) {
            favours.add(patience);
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

    /** Has the other store commit between the next seal and the attempt to store it. */
    private void overtakeNextBatch(Runnable work) {
        afterSeal = () -> {
            afterSeal = () -> {};
            Background.run(work).join();
        };
    }

    @Test
    void aBatchThatIsOvertakenOnOtherPathsCommitsWithoutRunningAgain() {
        Transaction tx = one.begin(Isolation.SERIALIZABLE);
        tx.put(A, "v", 1);
        overtakeNextBatch(() -> other.put(path("/b"), "v", 2));
        tx.commit();

        assertThat(one.get(path("/b")).version()).isEqualTo(1);
        assertThat(one.get(A).version()).isEqualTo(2);
        assertThat(one.statistics()).containsEntry("commits", 1L);
    }

    @Test
    void aBatchThatIsOvertakenOnWhatItReadIsAConflictAndLeavesNothing() {
        Transaction tx = one.begin(Isolation.SERIALIZABLE);
        tx.put(A, "sawB", tx.get(path("/b")).exists());
        overtakeNextBatch(() -> other.put(path("/b"), "v", 2));

        assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        assertThat(Stores.paths(one)).containsExactly("/b");
    }

    @Test
    void aChangeOfRulesThatIsOvertakenKeepsItsPlaceInTheBatch() {
        AtomicInteger batches = new AtomicInteger();
        overtakeNextBatch(() -> {
            other.put(path("/b"), "v", 2);
            beforeTurn = batches::incrementAndGet;
        });
        one.update(tx -> tx.rules().put("kind", "name", A));

        assertThat(batches).hasValue(0);
        assertThat(one.statistics()).containsEntry("commit.last", 2L);
    }

    @Test
    void aTransactionThatIsTooLargeForTheStorageFailsAloneAndThoseThatDoNotFitWait() {
        maxBytes = 1500;
        Gate gate = new Gate();
        beforeTurn = gate;
        Background<Object> first = Background.run(() -> one.put(A, "v", new byte[1000]));
        gate.awaitArrival();
        Background<Object> tooLarge =
                Background.run(() -> one.put(path("/b"), "v", new byte[2000])).untilParked();
        Background<Object> next =
                Background.run(() -> one.put(path("/c"), "v", new byte[1000])).untilParked();
        overtakeNextBatch(() -> other.put(path("/d"), "v", 1));
        gate.open();
        first.join();
        next.join();

        assertThatThrownBy(tooLarge::join).hasMessageContaining("use several transactions");
        assertThat(Stores.paths(one)).containsExactly("/a", "/c", "/d");
        assertThat(one.statistics()).containsEntry("commits", 2L).containsEntry("commit.batches", 2L);
    }

    @Test
    void aPreloadThatACommitOvertakesDoesNotHideIt() {
        try (MvccStore store = Stores.on(new Member())) {
            afterReadMany = () -> store.put(A, "v", 1);
            store.preload(List.of(A, path("/b")));

            assertThat(store.get(A).getLong("v")).isEqualTo(1);
            assertThat(store.get(path("/b")).exists()).isFalse();
        }
    }

    @Test
    void aStoreThatItsStorageStopsRefusesCachedReadsButGivesItsFigures() {
        one.put(A, "v", 1);
        Node handle = one.get(A);
        Transaction open = one.begin(Isolation.REPEATABLE_READ);
        stoppers.get(0).accept("the data is gone");

        assertThatThrownBy(() -> handle.get("v")).hasMessage("the data is gone");
        assertThatThrownBy(() -> open.get(A)).hasMessageEndingWith("the data is gone");
        assertThat(one.statistics()).containsEntry("commits", 1L);
    }

    @Test
    void aStoreThatCannotReadItsRulesAfterASkipCanStillCatchUp() {
        beforeRead = () -> {
            throw new StorageException("pruned");
        };
        beforeCommit = batch -> batch.skipTo(0, () -> {});
        one.refresh();

        beforeCommit = batch -> beforeRead = () -> {};
        one.refresh();
        one.put(A, "v", 1);
        assertThat(Stores.paths(one)).containsExactly("/a");
    }

    @Test
    void workThatKeepsLosingHoldsTheOtherStoresBackForEachFurtherAttempt() {
        AtomicInteger attempts = new AtomicInteger();

        one.update(tx -> {
            if (attempts.incrementAndGet() < 8) {
                throw tx.abort("loses");
            }
        });

        assertThat(favours).map(Duration::toMillis).containsExactly(100L, 0L, 200L, 0L);
    }

    @Test
    void whileAStoreJumpsAheadReadsWaitAndTransactionsConflict() {
        try (MvccStore store = Stores.on(new Member())) {
            store.put(A, "v", 1);
            Transaction before = store.begin(Isolation.REPEATABLE_READ);
            Thread main = Thread.currentThread();
            AtomicReference<Background<Boolean>> reader = new AtomicReference<>();
            beforeCommit = batch -> {
                if (Thread.currentThread() == main) {
                    batch.skipTo(1, () -> {
                        reader.set(Background.call(() -> store.get(A).exists()).untilParked());
                        assertThatThrownBy(() -> store.begin().get(A)).isInstanceOf(ConflictException.class);
                    });
                }
            };

            store.refresh();

            assertThat(reader.get().join()).isTrue();
            assertThatThrownBy(() -> before.get(A)).hasMessageContaining("fell too far behind");
        }
    }

    static Stream<Arguments> races() {
        Consumer<Transaction> writesB = tx -> tx.put(path("/b"), "v", 2);
        return Stream.of(
                race("a stranger's write", tx -> tx.put(A, "v", 1), writesB, true),
                race("a node that it writes", tx -> tx.put(path("/b"), "v", 1), writesB, false),
                race(
                        "a node that it read",
                        tx -> tx.put(A, "v", tx.get(path("/b")).exists()),
                        writesB,
                        false),
                race(
                        "a range that it read",
                        tx -> tx.put(A, "v", tx.children(Fqn.ROOT).count()),
                        writesB,
                        false),
                race(
                        "a child of a node that it removes",
                        tx -> tx.remove(path("/top/leaf")),
                        tx -> tx.put(path("/top/leaf/new"), "v", 1),
                        false),
                race(
                        "an ancestor of a node that it creates",
                        tx -> tx.put(path("/top/leaf/new"), "v", 1),
                        tx -> tx.put(path("/top"), "v", 1),
                        false),
                race("the rules", tx -> tx.put(A, "v", 1), tx -> tx.rules().put("kind", "name", path("/b")), false),
                race(
                        "more reads than can be listed",
                        tx -> tx.put(
                                A,
                                "v",
                                IntStream.range(0, 30)
                                        .filter(i -> tx.get(A.child("n" + i)).exists())
                                        .count()),
                        writesB,
                        false),
                race(
                        "more writes than can be listed",
                        tx -> IntStream.range(0, 30).forEach(i -> tx.put(A.child("n" + i), "v", i)),
                        writesB,
                        false));
    }

    private static Arguments race(String name, Consumer<Transaction> own, Consumer<Transaction> rival, boolean passes) {
        return Arguments.argumentSet(name, own, rival, passes);
    }

    @ParameterizedTest
    @MethodSource("races")
    void aBatchIsStoredBehindAnotherOnlyIfThatWroteNothingItDependsOn(
            Consumer<Transaction> own, Consumer<Transaction> rival, boolean mayPass) {
        one.intercept("kind", (transaction, rule, change) -> {});
        one.put(path("/top/leaf"), "v", 0);
        other.refresh();
        passes = true;
        AtomicInteger sealedAgain = new AtomicInteger();
        overtakeNextBatch(() -> {
            other.update(rival);
            afterSeal = sealedAgain::incrementAndGet;
        });

        one.update(own);

        assertThat(sealedAgain).hasValue(mayPass ? 0 : 1);
        other.refresh();
        assertThat(Stores.contents(one)).isEqualTo(Stores.contents(other));
        assertThat(one.statistics()).containsEntry("commit.last", 3L);
        assertThat(one.check().problems()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"/top, /top, true", "/b, /b, true", "/b, /b/below, false", "/top, /b, false"})
    void aNodeThatWasLockedForUpdateMustNotBeChangedByAnotherStore(String locked, String changed, boolean conflicts) {
        one.put(path("/top"), "v", 0);
        other.refresh();
        passes = true;
        Transaction tx = one.begin(Isolation.READ_COMMITTED);
        tx.getForUpdate(path(locked));
        tx.put(A, "v", 1);
        overtakeNextBatch(() -> other.put(path(changed), "v", 2));

        assertThat(catchThrowable(tx::commit) instanceof ConflictException).isEqualTo(conflicts);
        assertThat(one.get(A).exists()).isEqualTo(!conflicts);
    }

    @ParameterizedTest
    @CsvSource({"1, 0", "4, 2"})
    void anAddThatIsOvertakenIsMadeAgainAndInTheEndHoldsTheOthersBack(int losses, int favoursAsked) {
        AtomicInteger left = new AtomicInteger(losses);
        Thread main = Thread.currentThread();
        afterSeal = () -> {
            if (Thread.currentThread() == main && left.getAndDecrement() > 0) {
                Background.run(() -> other.add(A, "n", 10)).join();
            }
        };
        Transaction tx = one.begin(Isolation.SERIALIZABLE);
        tx.put(path("/b"), "v", 1);
        tx.add(A, "n", 1);

        tx.commit();

        assertThat(one.get(A).getLong("n")).isEqualTo(10L * losses + 1);
        assertThat(favours).hasSize(favoursAsked);
    }

    @Test
    void preloadedNodesAreNotReadAgain() {
        Member member = new Member();
        Stores.commit(member.replica, commitOf(1, A, Commit.Kind.CREATE, 1));
        try (MvccStore store = Stores.on(member)) {
            store.preload(List.of(A, path("/b")));
            beforeRead = () -> {
                throw new StorageException("read again");
            };

            assertThat(List.of(store.get(A).exists(), store.get(path("/b")).exists()))
                    .containsExactly(true, false);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"cache.heap=1m", "cache.heap=0"})
    void afterAJumpNothingOfTheOldStateIsLeftInAnyCache(String heap) {
        MemoryStorage real = new MemoryStorage();
        Stores.commit(real, commitOf(1, A, Commit.Kind.CREATE, 1));
        SteeredStorage steered = new SteeredStorage(real);
        try (MvccStore store = Stores.on(steered, heap, "cache.offHeap=1m")) {
            Node listed = store.children(Fqn.ROOT).iterator().next();
            assertThat(store.get(A).getLong("v")).isOne();
            steered.beforeCommit = batch -> batch.skipTo(
                    3,
                    () -> Stores.commit(
                            real,
                            commitOf(2, A, Commit.Kind.UPDATE, 2),
                            commitOf(3, path("/b"), Commit.Kind.CREATE, 3)));

            try (Transaction overtaken = store.begin()) {
                overtaken.put(path("/c"), "v", 1);
                assertThatThrownBy(overtaken::commit).hasMessageContaining("fell too far behind");
            }

            assertThat(listed.getLong("v")).isEqualTo(2);
            assertThat(store.children(Fqn.ROOT).stream().map(node -> node.getLong("v")))
                    .containsExactly(2L, 3L);
        }
    }

    @Test
    void aBackupAndARestoreStartFromAllThatOthersHaveCommitted(@TempDir Path folder) {
        members.clear();
        other.put(A, "v", 1);

        assertThat(one.backup(folder.resolve("backup"))).isOne();

        other.remove(A);
        assertThat(one.restore(folder.resolve("backup"))).isOne();
    }

    @Test
    void aRuleThatAnotherStoreAddsIsEnforcedHere() {
        one.put(A.child("before"), "v", 1);
        other.refresh();
        other.update(tx -> tx.rules().put("index", "i", A));
        one.refresh();

        assertThatThrownBy(() -> one.put(A.child("after"), "v", 1)).hasMessageContaining("the index 'i'");
    }

    private static Commit commitOf(long number, Fqn path, Commit.Kind kind, long value) {
        return new Commit(number, List.of(new Commit.Write(kind, path, AttributeCodec.encode("v", value))));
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
