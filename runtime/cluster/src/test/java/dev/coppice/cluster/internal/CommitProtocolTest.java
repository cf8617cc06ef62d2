package dev.coppice.cluster.internal;

import static dev.coppice.store.Isolation.READ_COMMITTED;
import static dev.coppice.store.Isolation.SERIALIZABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cluster.internal.database.Channel;
import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import dev.coppice.testing.Soak;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Forces each way in which a batch can be overtaken, lost, delayed or stopped on its way into the log. */
class CommitProtocolTest {
    private static final Fqn A = Fqn.of("a");
    private static final Fqn B = Fqn.of("b");
    private static final String CLAIMS = "SELECT count(*) FROM coppice.turn WHERE lapses > now()";

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    private final AtomicInteger seals = new AtomicInteger();

    private static void increment(Store store) {
        store.update(tx -> tx.put(A, Map.of("v", tx.get(A).getLong("v") + 1, "marker", Relay.MARKER)));
    }

    /** Returns a store whose next batch is overtaken between its validation and the log. */
    private Store overtakenOnceBy(Runnable rivalCommit, String... settings) {
        SteeredStorage storage = new SteeredStorage(SERVER.storage(settings));
        storage.afterSeal = () -> {
            if (seals.incrementAndGet() == 1) {
                rivalCommit.run();
            }
        };
        return SERVER.closeLater(Stores.on(storage));
    }

    private static Arguments race(
            String name, Isolation level, Consumer<Transaction> work, Consumer<Transaction> rival) {
        return Arguments.argumentSet(name, level, work, rival);
    }

    /** Each starts from the nodes /a, /a/x and /b. */
    static Stream<Arguments> conflicts() {
        Fqn x = A.child("x");
        return Stream.of(
                race("a node that it writes", READ_COMMITTED, tx -> tx.put(B, "v", 1), tx -> tx.put(B, "v", 2)),
                race(
                        "a node that it read",
                        SERIALIZABLE,
                        tx -> tx.put(B, "v", tx.get(x).exists()),
                        tx -> tx.remove(x)),
                race(
                        "a range that it read",
                        SERIALIZABLE,
                        tx -> tx.put(B, "v", tx.children(A).count()),
                        tx -> tx.put(A.child("y"), "v", 1)),
                race(
                        "one of several ranges that it read",
                        SERIALIZABLE,
                        tx -> tx.put(
                                B,
                                "v",
                                Stream.of(B, x, x.child("z"))
                                        .mapToLong(path -> tx.children(path).count())
                                        .sum()),
                        tx -> tx.put(x.child("y"), "v", 1)),
                race(
                        "a node that it locked",
                        READ_COMMITTED,
                        tx -> tx.put(B, "v", tx.getForUpdate(x).exists()),
                        tx -> tx.remove(x)),
                race(
                        "a child of what it removes",
                        READ_COMMITTED,
                        tx -> tx.remove(A),
                        tx -> tx.put(x.child("y"), "v", 1)),
                race(
                        "the parent of what it creates",
                        SERIALIZABLE,
                        tx -> tx.put(x.child("y"), "v", 1),
                        tx -> tx.remove(x)),
                race(
                        "one of very many that it read",
                        SERIALIZABLE,
                        tx -> {
                            IntStream.range(0, 300).forEach(i -> tx.get(A.child("n" + i)));
                            tx.put(B, "v", 1);
                        },
                        tx -> tx.put(A.child("n299"), "v", 1)));
    }

    @ParameterizedTest
    @MethodSource("conflicts")
    void aBatchConflictsWithACommitAfterItsValidationThatWrites(
            Isolation level, Consumer<Transaction> work, Consumer<Transaction> rivalWork) {
        Store rival = SERVER.member().store;
        rival.update(tx -> List.of(A.child("x"), B).forEach(path -> tx.put(path, "v", 0)));
        Store store = overtakenOnceBy(() -> rival.update(rivalWork));
        Transaction tx = store.begin(level);
        work.accept(tx);

        assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        assertThat(SERVER.number("SELECT max(last_commit) FROM coppice.log")).isEqualTo(2);
        assertThat(Stores.contents(store)).isEqualTo(Stores.contents(rival));
    }

    @Test
    void aBatchDoesNotPassARuleThatIsCreatedAfterItsValidation() {
        Store rival = SERVER.member().store;
        rival.put(A.child("x"), "v", 0);
        Store store = overtakenOnceBy(() -> rival.update(tx -> tx.rules().put("unknown kind", "rule", A)));

        assertThatThrownBy(() -> store.put(A.child("x"), "v", 1)).hasMessageContaining("unknown kind");
    }

    @Test
    void aBatchIsStoredBehindCommitsOnOtherPathsWithoutASecondValidation() {
        Store rival = SERVER.member().store;
        rival.put(A.child("x"), "v", 0);
        Store store = overtakenOnceBy(() -> List.of(1, 2).forEach(v -> rival.put(A.child("x"), "v", v)));
        List<Long> heard = new CopyOnWriteArrayList<>();
        store.listen(A, (commit, changes) -> heard.add(commit));
        Transaction before = store.begin(Isolation.REPEATABLE_READ);
        before.root();

        store.put(A.child("y"), "v", 1);

        assertThat(store.children(A).stream().map(Node::version)).containsExactly(3L, 4L);
        assertThat(SERVER.member().store.children(A).stream().map(Node::version))
                .containsExactly(3L, 4L);
        assertThat(before.children(A).stream().map(Node::version)).containsExactly(1L);
        Background.until(() -> heard.equals(List.of(2L, 3L, 4L)));
        assertThat(seals).hasValue(1);
    }

    @Test
    void aBatchThatReadTwoRangesIsStoredBehindACommitBetweenThem() {
        Store rival = SERVER.member().store;
        rival.update(tx -> List.of(A.child("x"), B.child("x")).forEach(path -> tx.put(path, "v", 0)));
        Store store = overtakenOnceBy(() -> rival.put(B.child("x"), "v", 1));

        store.update(tx -> tx.put(
                A.child("x"),
                "v",
                tx.children(A).count() + tx.children(Fqn.of("c")).count()));

        assertThat(store.get(A.child("x")).version()).isEqualTo(3);
        assertThat(seals).hasValue(1);
    }

    @Test
    void theRangesOfABatchAreCheckedAgainstManyWritesInLittleMemory() {
        Store rival = SERVER.member().store;
        rival.update(tx -> List.of(A.child("x"), B).forEach(path -> tx.put(path, "v", 0)));
        Store store = overtakenOnceBy(
                () -> rival.update(tx -> IntStream.range(0, 800).forEach(i -> tx.put(B.child("n" + i), "v", i))),
                "url=" + SERVER.url() + "&options=-c%20temp_file_limit=0");

        store.remove(A.child("x"));

        assertThat(seals).hasValue(1);
    }

    @Test
    void aRuntimeThatRunsOutOfMemoryBehindAStoredBatchSaysThatItIsStored() {
        Storage storage = SERVER.storage();
        SERVER.member().store.put(B, "v", 1);
        Storage.Batch batch = new Storage.Batch() {
            @Override
            public boolean isEmpty() {
                return false;
            }

            @Override
            public void follow(Commit commit) {}

            @Override
            public void skipTo(long commit, Runnable show) {}

            @Override
            public List<Commit> seal() {
                return List.of(new Commit(1, List.of(new Commit.Write(Commit.Kind.CREATE, A, new byte[0]))));
            }

            @Override
            public boolean listDependencies(int max, Consumer<Fqn> paths, BiConsumer<Fqn, Fqn> ranges) {
                paths.accept(A);
                return true;
            }

            @Override
            public List<Commit> moveBehind(Runnable followOthers) {
                throw new OutOfMemoryError("Java heap space");
            }
        };

        assertThatThrownBy(() -> storage.commit(batch)).hasMessageContainingAll("stored all the same", "heap");
        assertThat(SERVER.number("SELECT max(last_commit) FROM coppice.log")).isEqualTo(2);
    }

    @ParameterizedTest
    @CsvSource({"1, 30000, 1", "1, 35000, 2", "3, 10000, 1", "4, 10000, 2"})
    void aBatchIsValidatedAgainIfTheOthersAreTooHeavyToPass(int others, int bytesOfEach, int validations) {
        Store rival = SERVER.member().store;
        Store store = overtakenOnceBy(() ->
                IntStream.range(0, others).forEach(i -> rival.put(Fqn.of("other" + i), "v", new byte[bytesOfEach])));

        store.put(A, "v", 1);

        assertThat(store.get(A).version()).isEqualTo(others + 1);
        assertThat(store.children(Fqn.ROOT)).hasSize(others + 1);
        assertThat(seals).hasValue(validations);
    }

    @Test
    void aBatchDoesNotPassCommitsThatHaveBeenPruned() {
        Store rival = SERVER.member().store;
        rival.put(A, "v", 0);
        Store store = overtakenOnceBy(() -> {
            rival.put(A, "v", 2);
            rival.put(B, "v", 2);
            assertThatNoException().isThrownBy(() -> {
                SERVER.checkpoint();
                SERVER.execute("DELETE FROM coppice.log WHERE first_commit < 3");
            });
        });
        Transaction tx = store.begin(SERIALIZABLE);
        tx.put(A, "v", tx.get(A).getLong("v") + 1);

        assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        assertThat(SERVER.number("SELECT max(last_commit) FROM coppice.log")).isEqualTo(3);
        assertThat(store.get(A).getLong("v")).isEqualTo(2);
    }

    @ParameterizedTest
    @EnumSource(names = {"LOSE_REQUEST", "LOSE_ANSWER", "DELAY_REQUEST"})
    void aBatchWhoseConnectionBreaksIsStoredOnceBehindAnother(Relay.Fault fault) throws IOException {
        Relay relay = SERVER.closeLater(new Relay(SERVER.port));
        Store rival = SERVER.member().store;
        rival.put(A, "v", 0);
        Store store = overtakenOnceBy(() -> rival.put(B, "v", 1), "url=" + relay.url());

        relay.nextFault.set(fault);
        increment(store);
        relay.awaitFault();
        relay.thaw();

        assertThat(store.get(B).version()).isEqualTo(2);
        assertThat(store.get(A).version()).isEqualTo(3);
        assertThat(SERVER.number("SELECT max(last_commit) FROM coppice.log")).isEqualTo(3);
        // If the second copy had been overtaken, the first could still have been stored beside a new batch.
        assertThat(seals).hasValue(1);
    }

    @Test
    void aBatchThatIsOvertakenEveryTimeClaimsTheTurn() {
        Store rival = SERVER.member().store;
        SteeredStorage storage = new SteeredStorage(SERVER.storage());
        Store store = SERVER.closeLater(Stores.on(storage));
        List<Background<Object>> rivals = new ArrayList<>();
        storage.afterSeal = () -> {
            // Too heavy for the batch to be stored behind it.
            Background<Object> next = Background.run(() -> rival.put(B, "v", new byte[100_000]));
            rivals.add(next);
            // The rival is held up for so long that it claims the turn as well.
            Background.until(() -> next.isDone() || SERVER.number(CLAIMS) == 2);
        };
        store.put(A, "v", 1);

        rivals.forEach(Background::join);
        rival.refresh();
        assertThat(rival.get(B).version()).isGreaterThan(rival.get(A).version());
        assertThat(SERVER.number(CLAIMS)).isZero();
    }

    @Test
    void workThatKeepsLosingToAnotherRuntimeFinishes() {
        Store one = SERVER.member().store;
        Store other = SERVER.member().store;
        AtomicReference<Background<Object>> rival = new AtomicReference<>();
        AtomicInteger runs = new AtomicInteger();
        one.update(tx -> {
            tx.put(B, "v", tx.children(A).count());
            rival.set(Background.run(() -> other.put(A.child("n" + runs.incrementAndGet()), "v", 1)));
            Background.until(() -> rival.get().isDone() || SERVER.number(CLAIMS) > 0);
        });
        rival.get().join();
        assertThat(runs.get()).isGreaterThan(6);
    }

    @ParameterizedTest
    @EnumSource(names = {"LOSE_REQUEST", "LOSE_ANSWER", "DELAY_REQUEST"})
    void aCommitWhoseConnectionBreaksIsStoredExactlyOnce(Relay.Fault fault) throws IOException {
        Relay relay = SERVER.closeLater(new Relay(SERVER.port));
        Member member = SERVER.member("url=" + relay.url());
        member.store.put(A, "v", 0);

        relay.nextFault.set(fault);
        increment(member.store);
        relay.awaitFault();
        relay.thaw();
        increment(member.store);

        assertThat(member.figure("commit.last")).isEqualTo(3);
        assertThat(SERVER.member().store.get(A).getLong("v")).isEqualTo(2);
    }

    @Test
    void aDelayedCopyOfABatchThatLostIsNeverStored() throws IOException {
        Relay relay = SERVER.closeLater(new Relay(SERVER.port));
        Store rival = SERVER.member().store;
        rival.put(A, "v", 0);
        Store store = overtakenOnceBy(() -> rival.put(A, "v", 10), "url=" + relay.url());

        relay.nextFault.set(Relay.Fault.DELAY_REQUEST);
        increment(store);
        relay.thaw();

        assertThat(SERVER.number("SELECT max(last_commit) FROM coppice.log")).isEqualTo(3);
        assertThat(SERVER.member().store.get(A).getLong("v")).isEqualTo(11);
    }

    /** The leases are an hour long, and the other runtime's role cannot end the frozen one's sessions. */
    @ParameterizedTest
    @EnumSource(names = {"FREEZE_INSIDE_THE_REQUEST", "FREEZE_BEFORE_SYNC", "FREEZE_BEFORE_THE_ANSWER"})
    void aRuntimeThatFreezesInItsCommitHoldsNobodyUp(Relay.Fault fault) throws IOException, SQLException {
        Relay relay = SERVER.closeLater(new Relay(SERVER.port));
        Store frozen = SERVER.member("url=" + relay.url(), "lease=1h", "timeout=1h").store;
        frozen.put(A, "v", 0);
        String ownRole = SERVER.createRole("ann");
        SERVER.execute("GRANT USAGE ON SCHEMA coppice TO ann;"
                + " GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA coppice TO ann");
        Store other = SERVER.member("url=" + ownRole, "lease=1h", "timeout=2s").store;

        relay.nextFault.set(fault);
        Background<Object> stuck = Background.run(() -> increment(frozen));
        try {
            relay.awaitFault();
            if (fault != Relay.Fault.FREEZE_INSIDE_THE_REQUEST) {
                Background.until(() -> SERVER.number("SELECT max(last_commit) FROM coppice.log") == 2);
            }
            increment(other);
            assertThat(stuck.isDone()).isFalse();
        } finally {
            relay.thaw();
        }
        stuck.join();
        other.refresh();
        assertThat(other.get(A).getLong("v")).isEqualTo(2);
    }

    @Test
    void theTurnOfARuntimeThatFreezesLapsesLongBeforeItsLease() throws IOException {
        Relay relay = SERVER.closeLater(new Relay(SERVER.port));
        Store other = SERVER.member("lease=1h").store;
        Storage favoured = SERVER.storage("url=" + relay.url(), "lease=1h", "timeout=1h");
        favoured.favourThisStore(Duration.ofHours(1));
        Background<Object> heldUp = Background.run(() -> other.put(A, "v", 1));
        Background.until(() -> SERVER.number(CLAIMS) == 2);

        relay.freeze();
        try {
            heldUp.join();
        } finally {
            relay.thaw();
        }
        assertThat(SERVER.number("SELECT max(extract(epoch FROM lapses - now()) * 1000)::bigint FROM coppice.turn"))
                .isLessThan(1000);
    }

    @Test
    void anErrorOfTheServerFailsTheCommitForCertain() throws SQLException {
        Store store = SERVER.member().store;
        SERVER.execute("ALTER TABLE coppice.log ADD CONSTRAINT full_up CHECK (last_commit = 0)");
        assertThatThrownBy(() -> store.put(A, "v", 1))
                .isInstanceOf(StorageException.class)
                .hasMessageContaining("full_up")
                .hasMessageNotContaining("unknown");

        SERVER.execute("ALTER TABLE coppice.log DROP CONSTRAINT full_up");
        store.put(B, "v", 1);
        assertThat(Stores.paths(store)).containsExactly("/b");
    }

    @Test
    @EnabledIfSystemProperty(named = Soak.PROPERTY, matches = "true", disabledReason = "needs 300 MB of heap")
    void aTransactionThatIsTooLargeForOneMessageIsRefused() {
        Store store = SERVER.member("transactionLimit=1g").store;
        byte[] value = new byte[10 << 20];
        assertThatThrownBy(() ->
                        store.update(tx -> IntStream.range(0, 26).forEach(i -> tx.put(A.child("n" + i), "v", value))))
                .isInstanceOf(StorageException.class)
                .hasMessageContainingAll("at most 256m", "use several transactions");

        store.put(B, "v", 1);
        assertThat(Stores.paths(store)).containsExactly("/b");
    }

    @Test
    void aRuntimePollsForTheSpanThatAnotherAnnounces() throws SQLException {
        AtomicInteger polls = new AtomicInteger();
        SERVER.storage().onNews(polls::incrementAndGet);
        Database other = SERVER.closeLater(new Database(ClusterSettings.parse(Member.settings(SERVER.url())), null, 1));
        Background.until(() -> SERVER.number(
                        "SELECT count(*) FROM pg_stat_activity WHERE state = 'idle' AND query ~ '^(LISTEN|SELECT$)'")
                > 0);

        other.once(connection -> new Channel(other).publish(connection, "commit", "0 3600000"));

        // More than its start and its heartbeat cause before the wait is given up.
        Background.until(() -> polls.get() > 200);
    }

    @Test
    void withoutNotificationsARuntimeStillFollows() throws IOException {
        Relay relay = SERVER.closeLater(new Relay(SERVER.port));
        relay.losesNotifications = true;
        Store deaf = SERVER.member("url=" + relay.url(), "lease=1s").store;
        assertThat(deaf.get(A).exists()).isFalse();
        // A runtime that has just started polls anyway.
        String leaseEnd = "SELECT (extract(epoch FROM lease_until) * 1000)::bigint FROM coppice.runtime";
        long atStart = SERVER.number(leaseEnd);
        Background.until(() -> SERVER.number(leaseEnd) > atStart + 1000);

        SERVER.member().store.put(A, "v", 1);
        Background.until(() -> deaf.get(A).exists());
    }
}
