package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.storage.Storage;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The clock stands still unless a test moves it. An interceptor can keep the removal from happening, to show that reads do not need it. */
class ExpiryTest {
    private static final Fqn SESSIONS = path("/sessions");
    private static final Fqn ANN = path("/sessions/ann");
    private static final Fqn CART = path("/sessions/ann/cart");
    private static final Fqn BOB = path("/sessions/bob");
    private static final Duration MINUTE = Duration.ofMinutes(1);

    private final AtomicReference<Instant> now = new AtomicReference<>(Instant.parse("2030-01-01T00:00:00Z"));
    private final MemoryStorage storage = new MemoryStorage();

    @AutoClose
    private final MvccStore store = open(storage);

    @BeforeEach
    void annExpiresInAMinute() {
        store.put(CART, "items", 2);
        store.put(ANN, "user", "ann");
        store.put(BOB, "user", "bob");
        assertThat(store.expire(ANN, MINUTE)).isTrue();
    }

    @Test
    void aNodeGoesWithItsSubtreeInACommitThatListenersHear() {
        List<String> heard = new CopyOnWriteArrayList<>();
        store.listen(Fqn.ROOT, (commit, changes) -> changes.forEach(change -> heard.add(change.toString())));
        advance(MINUTE.minusMillis(1));
        assertThat(store.get(CART).exists()).isTrue();

        advance(Duration.ofMillis(1));

        Background.until(() -> heard.size() == 2);
        assertThat(heard).containsExactly("/sessions/ann: {user=ann} -> null", "/sessions/ann/cart: {items=2} -> null");
        assertThat(store.children(Deadlines.QUEUE)).isEmpty();
    }

    @Test
    void noReadReturnsAnExpiredNodeEvenIfItCannotBeRemoved() {
        Node handle = store.get(CART);
        Node listed = store.children(SESSIONS).iterator().next();
        Registration refusal = refuseBackgroundRemovals(store);
        advance(MINUTE);
        Background.until(() -> store.statistics().get("expiry.failing") == 1);

        assertThat(List.of(handle, listed)).noneMatch(Node::exists);
        assertAnnIsGone(store);
        for (Isolation isolation : Isolation.values()) {
            store.update(isolation, ExpiryTest::assertAnnIsGone);
        }
        assertThat(storage.read(ANN)).isNotNull();
        assertThat(store.check().problems()).isEmpty();

        refusal.close();
        Background.until(() -> storage.read(ANN) == null);
    }

    @Test
    void anExpiredNodeIsGoneStraightAfterARestartAlsoInAReadOnlyStore() {
        store.close();
        advance(MINUTE);

        try (MvccStore readOnly = open(storage, "readOnly=true")) {
            assertAnnIsGone(readOnly);
        }
        try (MvccStore reopened = open(storage)) {
            assertAnnIsGone(reopened);
            Background.until(() -> storage.read(ANN) == null);
        }
    }

    @Test
    void aSnapshotJudgesByItsOwnTimeBeforeAndAfterTheRemoval() {
        Registration refusal = refuseBackgroundRemovals(store);
        try (Transaction before = store.begin(Isolation.REPEATABLE_READ);
                Transaction after = store.begin(Isolation.REPEATABLE_READ)) {
            before.root();
            advance(MINUTE);
            after.root();
            refusal.close();
            Background.until(() -> storage.read(ANN) == null);

            assertThat(before.get(CART).getLong("items")).isEqualTo(2);
            assertAnnIsGone(after);
        }
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void aWriteAtOrBelowAnExpiredNodeStartsAfresh(Isolation isolation) {
        refuseBackgroundRemovals(store);
        store.expire(BOB, MINUTE);
        store.put(path("/count"), "n", 7);
        store.expire(path("/count"), MINUTE);
        advance(MINUTE);

        store.update(isolation, tx -> {
            tx.put(ANN.child("new"), "v", 1);
            assertThat(tx.replace(BOB, Map.of("v", 2))).isFalse();
            tx.add(path("/count"), "n", 1);
        });

        assertThat(Stores.contents(store))
                .containsOnlyKeys(Fqn.ROOT, path("/count"), SESSIONS, ANN, ANN.child("new"), BOB)
                .containsEntry(ANN, Map.of())
                .containsEntry(path("/count"), Map.of("n", 1L));
        assertThat(store.children(Deadlines.QUEUE)).isEmpty();
    }

    @Test
    void anExpiredNodeCannotBeRenewedMovedOrRemoved() {
        refuseBackgroundRemovals(store);
        advance(MINUTE);
        try (Transaction tx = store.begin()) {
            assertThatThrownBy(() -> tx.move(ANN, path("/saved"))).isInstanceOf(NotFoundException.class);
            assertThat(List.of(
                            tx.expire(ANN, MINUTE),
                            tx.clearDeadline(ANN),
                            tx.remove(CART),
                            tx.getForUpdate(ANN).exists()))
                    .containsOnly(false);
        }
    }

    @Test
    void removingAParentTakesItsExpiredChildrenAlong() {
        refuseBackgroundRemovals(store);
        advance(MINUTE);

        store.remove(SESSIONS);

        assertThat(storage.read(CART)).isNull();
        assertThat(store.check().problems()).isEmpty();
    }

    @Test
    void aDeadlineIsRenewedLiftedUndoneAndKeptThroughWritesAndMoves() {
        Instant deadline = now.get().plus(MINUTE.multipliedBy(5));
        store.expire(BOB, MINUTE);
        store.update(tx -> {
            assertThat(tx.clearDeadline(BOB)).isTrue();
            Savepoint kept = tx.savepoint();
            tx.expire(BOB, Duration.ZERO);
            assertThat(tx.get(BOB).exists()).isFalse();
            tx.rollback(kept);
            tx.expire(ANN, deadline);
            tx.replace(ANN, Map.of("a", 1), new byte[] {7});
            tx.put(ANN, Map.of("b", 2, "c", 3));
            tx.removeAttribute(ANN, "b");
            tx.move(SESSIONS, path("/moved"));
        });
        advance(MINUTE);

        Node ann = store.get(path("/moved/ann"));
        assertThat(ann.deadline()).contains(deadline);
        assertThat(ann.attributes()).isEqualTo(Map.of("a", 1L, "c", 3L));
        assertThat(ann.annotation()).containsExactly(7);
        assertThat(store.get(path("/moved/bob")).deadline()).isEmpty();
        assertThat(store.children(Deadlines.QUEUE)).hasSize(1);

        advance(MINUTE.multipliedBy(4));
        Background.until(() -> storage.read(ann.path()) == null);
        assertThat(Stores.paths(store)).containsExactly("/moved", "/moved/bob");
    }

    @Test
    void aRenewalThatCommitsAfterTheDeadlineBringsNothingBack() {
        try (Transaction late = store.begin()) {
            assertThat(late.clearDeadline(ANN)).isTrue();
            advance(MINUTE);
            assertAnnIsGone(store);

            assertThatThrownBy(late::commit).isInstanceOf(ConflictException.class);
        }
        assertAnnIsGone(store);
    }

    @Test
    void aLockedNodeDoesNotHoldUpTheExpiryOfOthers() {
        store.expire(BOB, MINUTE);
        try (Transaction holder = store.begin()) {
            holder.getForUpdate(ANN);
            advance(MINUTE);

            Background.until(() -> storage.read(BOB) == null);
            assertThat(storage.read(ANN)).isNotNull();
        }
        Background.until(() -> storage.read(ANN) == null);
    }

    @Test
    void aSubtreeThatIsTooLargeForOneTransactionExpires() {
        store.update(tx -> IntStream.range(0, 2000).forEach(i -> tx.put(CART.child("n" + i), "v", i)));
        store.configure(Stores.settings("transactionLimit=64k"));

        advance(MINUTE);

        Background.until(() -> storage.read(ANN) == null);
        assertThat(store.check().problems()).isEmpty();
        assertThat(store.children(Deadlines.QUEUE)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDeadlineSurvivesABackupWhetherOrNotItPassesBeforeTheRestore(boolean passes, @TempDir Path folder) {
        store.backup(folder.resolve("backup"));
        advance(passes ? MINUTE : Duration.ZERO);
        MemoryStorage other = new MemoryStorage();
        try (MvccStore restored = open(other)) {
            restored.restore(folder.resolve("backup"));
            assertThat(restored.get(CART).exists()).isEqualTo(!passes);

            advance(MINUTE);
            assertAnnIsGone(restored);
            Background.until(() -> other.read(ANN) == null);
        }
    }

    @Test
    void theRootCannotExpireAndAnyTimeIsTaken() {
        assertThatThrownBy(() -> store.expire(Fqn.ROOT, MINUTE)).isInstanceOf(IllegalArgumentException.class);
        store.expire(BOB, Duration.ofSeconds(Long.MAX_VALUE));
        store.expire(ANN, Instant.MIN);

        assertAnnIsGone(store);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aReadThatTheFirstDeadlineOfAStoreOvertakesStillHidesItsNode(boolean inATransaction) {
        SteeredStorage steered = new SteeredStorage(new MemoryStorage());
        try (MvccStore uncached = open(steered, "cache.heap=0")) {
            uncached.put(ANN, "user", "ann");
            Background.until(() -> uncached.statistics().get("cache.nodes") == 0);
            refuseBackgroundRemovals(uncached);
            Gate reading = new Gate();
            steered.beforeRead = reading;
            Background<Boolean> reader = Background.call(() -> inATransaction
                    ? uncached.compute(
                            Isolation.READ_COMMITTED, tx -> tx.get(ANN).exists())
                    : uncached.get(ANN).exists());
            reading.awaitArrival();

            uncached.expire(ANN, MINUTE);
            advance(MINUTE);
            Background.until(() -> uncached.statistics().get("history.bytes") == 0);
            reading.open();

            assertThat(reader.join()).isFalse();
        }
    }

    @Test
    void aDeadlineThatIsCommittedDuringARecountIsNotForgotten() {
        Deadlines deadlines = new Deadlines(now::get);
        deadlines.lowerTo(100);

        deadlines.startRecount();
        deadlines.lowerTo(200);
        deadlines.finishRecount(300);

        assertThat(deadlines.earliest()).isEqualTo(200);
    }

    @Test
    void closingStopsARoundOfRemovalsAfterTheTransactionUnderWay() throws InterruptedException {
        store.update(
                tx -> IntStream.range(0, 1000).mapToObj(i -> BOB.child("n" + i)).forEach(path -> {
                    tx.put(path, "v", 1);
                    tx.expire(path, MINUTE);
                }));
        Gate removing = new Gate();
        store.intercept((tx, change) -> removing.run());
        advance(MINUTE);
        removing.awaitArrival();

        Thread closing = new Thread(store::close);
        closing.start();
        Background.until(() -> closing.getState() == Thread.State.TIMED_WAITING);
        removing.open();
        closing.join();

        assertThat(storage.scan(BOB.child(""), BOB.child("z"), 1000).nodes()).hasSizeBetween(800, 999);
    }

    @Test
    void aDeadlineThatHasPassedHidesItsNodeFromAnOlderSnapshotToo() {
        try (Transaction tx = store.begin(Isolation.REPEATABLE_READ)) {
            tx.root();
            advance(Duration.ofSeconds(10));

            tx.expire(BOB, now.get().minusSeconds(1));

            assertThat(tx.get(BOB).exists()).isFalse();
            assertThat(tx.get(ANN).exists()).isTrue();
        }
    }

    @Test
    void aRenewalThatWasUndoneDoesNotFailTheCommit() {
        try (Transaction tx = store.begin()) {
            Savepoint before = tx.savepoint();
            tx.clearDeadline(ANN);
            tx.rollback(before);
            tx.put(BOB, "seen", true);
            advance(MINUTE);

            tx.commit();
        }

        assertThat(store.get(BOB).getBoolean("seen")).isTrue();
    }

    @Test
    void outsideATransactionEachWriteSaysWhetherItFoundItsNode() {
        Fqn absent = path("/absent");

        for (Fqn path : List.of(BOB, absent)) {
            assertThat(List.of(
                            store.expire(path, MINUTE),
                            store.expire(path, now.get().plus(MINUTE)),
                            store.clearDeadline(path),
                            store.removeAttribute(path, "user"),
                            store.replace(path, Map.of(), new byte[1])))
                    .containsOnly(path.equals(BOB));
        }
        assertThat(store.get(BOB).deadline()).isEmpty();
    }

    @Test
    void aStoreWithoutDeadlinesNeverReadsTheClock() {
        Mechanisms noClock = mechanisms(() -> {
            throw new AssertionError("read the clock");
        });
        try (MvccStore plain = new MvccStore(new MemoryStorage(), noClock, Stores.settings())) {
            plain.update(tx -> tx.put(CART, "items", tx.children(ANN).count()));

            assertThat(Stores.paths(plain)).hasSize(3);
        }
    }

    @Test
    void aBackupHasTheNodesThatHaveExpiredAndAreNotYetRemoved(@TempDir Path folder) {
        refuseBackgroundRemovals(store);
        long beforeExpiry = store.backup(folder.resolve("backup"));
        advance(MINUTE);

        assertThat(store.backup(folder.resolve("backup"))).isEqualTo(beforeExpiry);
        assertThat(store.check().nodes()).isEqualTo(beforeExpiry);
    }

    private static void assertAnnIsGone(Tree tree) {
        assertThat(tree.get(ANN).exists()).isFalse();
        assertThat(tree.get(CART).attributes()).isEmpty();
        assertThat(tree.children(ANN)).isEmpty();
        assertThat(tree.children(SESSIONS).reversed()).map(Node::path).containsExactly(BOB);
        assertThat(Stores.paths(tree)).containsExactly("/sessions", "/sessions/bob");
    }

    private static Registration refuseBackgroundRemovals(Store store) {
        return store.intercept((tx, change) -> {
            if (Thread.currentThread().getName().equals("coppice-expiry")) {
                throw new IllegalStateException("refused on purpose");
            }
        });
    }

    private void advance(Duration time) {
        now.updateAndGet(before -> before.plus(time));
    }

    private MvccStore open(Storage on, String... settings) {
        return new MvccStore(on, mechanisms(now::get), Stores.settings(settings));
    }

    private static Mechanisms mechanisms(InstantSource clock) {
        return new Mechanisms(new SwappableLockManager(new PerNodeLocks()), Stores.CYCLES, Stores.PREFETCH, clock);
    }
}
