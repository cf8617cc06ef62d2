package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.item.Item;
import dev.coppice.item.StoredLocks;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.query.Statement;
import dev.coppice.store.Change;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.ListAppends;
import dev.coppice.testing.Soak;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClusterTest {
    private static final Fqn A = Fqn.of("t", "a");

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    @ParameterizedTest
    @ValueSource(ints = {10, 200})
    void aRuntimeThatFollowsUncachedNodesKeepsItsSnapshotAndReadsThemInBulk(int perCommit) throws SQLException {
        Store writer = SERVER.member().store;
        List<Fqn> paths =
                IntStream.range(0, 200).mapToObj(i -> A.child("n" + i)).toList();
        writer.update(tx -> paths.forEach(path -> tx.put(path, "v", 1)));
        SERVER.checkpoint();
        Store follower = SERVER.member().store;
        try (Transaction old = follower.begin(Isolation.REPEATABLE_READ)) {
            old.root();
            long before = follower.statistics().get("cluster.reads");
            for (int first = 0; first < paths.size(); first += perCommit) {
                List<Fqn> some = paths.subList(first, first + perCommit);
                writer.update(tx -> some.forEach(path -> tx.put(path, "v", 2)));
                follower.refresh();
            }
            assertThat(follower.statistics().get("cluster.reads") - before)
                    .isBetween(1L, (long) paths.size() / perCommit);
            assertThat(paths)
                    .allMatch(path -> old.get(path).getLong("v") == 1
                            && follower.get(path).getLong("v") == 2);
        }
    }

    @Test
    void runtimesThatStartTogetherShareOneSchemaAndANewerOneIsRefused() throws SQLException {
        CyclicBarrier together = new CyclicBarrier(4);
        Stream.generate(() -> Background.call(() -> {
                    together.await();
                    return SERVER.member();
                }))
                .limit(4)
                .toList()
                .forEach(Background::join);
        assertThat(SERVER.number("SELECT count(*) FROM coppice.format")).isEqualTo(1);

        SERVER.execute("UPDATE coppice.format SET version = 3");
        assertThatThrownBy(() -> SERVER.member()).hasMessageContaining("format 3");
    }

    @Test
    void cachedReadsMakeNoRoundTripAndListenersHearOtherRuntimes() {
        Store one = SERVER.member().store;
        Store other = SERVER.member().store;
        BlockingQueue<Change> heard = new LinkedBlockingQueue<>();
        other.listen(A, (commit, changes) -> heard.addAll(changes));
        one.put(A, "v", 1);
        one.put(A, "v", 2);
        Background.until(() -> heard.size() == 2);

        long before = other.statistics().get("cluster.reads");
        assertThat(other.get(A).getLong("v")).isEqualTo(2);
        assertThat(other.statistics()).containsEntry("cluster.reads", before);
        assertThat(heard).map(Change::before).containsExactly(null, Map.of("v", 1L));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void historiesAcrossRuntimesAreSerializable(boolean sharedLocks) {
        List<Store> stores = Stream.generate(() -> SERVER.member("cache.heap=2k"))
                .limit(3)
                .<Store>map(member -> sharedLocks ? member.withSharedLocks().store : member.store)
                .toList();
        for (int round = 0; round < Soak.size(1, 20); round++) {
            assertThat(ListAppends.round(stores, Isolation.SERIALIZABLE, 300, round))
                    .isEmpty();
        }
    }

    @Test
    void getForUpdateLosesNoUpdateEvenWithLocalLocks() {
        Store one = SERVER.member().store;
        one.put(A, "v", 100);
        Transaction tx = one.begin(Isolation.READ_COMMITTED);
        long balance = tx.getForUpdate(A).getLong("v");
        SERVER.member().store.put(A, "v", 50);
        one.refresh();
        tx.put(A, "v", balance - 10);
        assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
    }

    @Test
    void aDefinitionThatChangedWithNoNoticeIsFollowedThroughTheFeed() {
        Member editor = SERVER.member();
        Queries here = editor.startQueries();
        Queries there = SERVER.member().startQueries();
        here.create(new Definition.Function("f", List.of(), "1"));
        assertThat(there.call("f")).isEqualTo(1L);
        editor.registry.unshare(editor.metaLocks);
        here.alter(new Definition.Function("f", List.of(), "2"));
        Background.until(() -> there.call("f").equals(2L));
    }

    @Test
    void serializedWorkAndStoredLocksHoldAcrossRuntimes() {
        List<Store> stores = List.of(SERVER.member().withSharedLocks().store, SERVER.member().store);
        StoredLocks locks = new StoredLocks(InstantSource.system(), Instant.MIN);
        AtomicInteger granted = new AtomicInteger();
        Background.inParallel(
                4,
                thread -> IntStream.range(0, 10).forEach(seat -> {
                    String holder = stores.get(thread % 2)
                            .serialize(
                                    "seats",
                                    tx -> locks.acquire(
                                                    tx.items(A), Item.of(seat), "t" + thread, "", Duration.ofHours(1))
                                            .holder());
                    granted.addAndGet(holder.equals("t" + thread) ? 1 : 0);
                }));
        assertThat(granted).hasValue(10);
    }

    @Test
    void indexesAndDefinitionsHoldAcrossRuntimes() {
        Member first = SERVER.member();
        Member second = SERVER.member();
        Queries here = first.startQueries();
        Queries there = second.startQueries();
        here.create(new Definition.Index("by_v", A.parent(), "v", true));
        try (Transaction one = first.store.begin();
                Transaction other = second.store.begin()) {
            one.put(A, "v", 1);
            other.put(A.parent().child("b"), "v", 1);
            one.commit();
            assertThatThrownBy(other::commit).isInstanceOfAny(ConflictException.class, QueryException.class);
        }

        here.create(new Definition.View("some", "/t", "v > 0"));
        assertThat(there.count(Query.from("some"))).isEqualTo(1);
        here.alter(new Definition.View("some", "/t", "v > 1"));
        assertThat(there.count(Query.from("some"))).isZero();

        first.registry.setTimeout(Duration.ofSeconds(2));
        try (Statement statement = there.prepare("report", Query.from("some"))) {
            assertThatThrownBy(() -> here.drop("some", false))
                    .isInstanceOf(ObjectInUseException.class)
                    .hasMessageContainingAll("statement 'report'", second.cluster.runtimeName());
            second.registry.strategies().select("versioned");
            assertThat(statement.count(Map.of())).isZero();
            first.registry.setTimeout(Duration.ofMinutes(1));
            here.alter(new Definition.View("some", "/t", ""));
            assertThat(statement.count(Map.of())).isEqualTo(1);
        }
        assertThat(second.store.check().problems()).isEmpty();
    }

    @Test
    void aBackupRestoresIntoTheDatabaseInFewRoundTripsAndBack(@TempDir Path folder) {
        try (MvccStore local = Stores.inMemory();
                MvccStore again = Stores.inMemory();
                Member member = new Member(SERVER.dataSource())) {
            Store shared = member.store;
            new Bank(local, 3000).create().transfer(new Random(1));
            local.backup(folder.resolve("there"));
            shared.restore(folder.resolve("there"));
            assertThat(member.figure("cluster.reads"))
                    .as("round trips for 3,000 nodes")
                    .isLessThan(30);
            shared.backup(folder.resolve("back"));
            again.restore(folder.resolve("back"));
            assertThat(Stores.contents(again)).isEqualTo(Stores.contents(local));
        }
    }
}
