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
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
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
    static final Server SERVER = new Server();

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
        assertThat(SERVER.number("SELECT count(*) FROM coppice.head")).isEqualTo(1);

        SERVER.execute("UPDATE coppice.format SET version = 2");
        assertThatThrownBy(() -> new PostgresStorage(SERVER.database(), () -> {}))
                .hasMessageContaining("format 2");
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

    @Test
    void aSnapshotSurvivesMissesAndPruningAndOldVersionsGo() {
        Store writer = SERVER.member("lease=2s").store;
        Store reader = SERVER.member("lease=1m", "cache.heap=0").store;
        Bank bank = new Bank(writer, 50).create();
        reader.refresh();
        try (Transaction snapshot = reader.begin(Isolation.REPEATABLE_READ)) {
            snapshot.root();
            IntStream.range(0, 100).forEach(i -> bank.transfer(new Random(i)));
            writer.remove(Fqn.of("bank", "7"));
            Background.until(() -> SERVER.number("SELECT count(*) FROM coppice.node") == 50);
            assertThat(snapshot.children(Fqn.of("bank")).stream().map(node -> node.getLong("balance")))
                    .hasSize(50)
                    .containsOnly(0L);
        }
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
                    .hasMessageContainingAll("statement 'report'", second.database.name());
            second.registry.strategies().select("versioned");
            assertThat(statement.count(Map.of())).isZero();
            first.registry.setTimeout(Duration.ofMinutes(1));
            here.alter(new Definition.View("some", "/t", ""));
            assertThat(statement.count(Map.of())).isEqualTo(1);
        }
        assertThat(second.store.check().problems()).isEmpty();
    }

    @Test
    void aBackupRestoresIntoTheDatabaseAndBack(@TempDir Path folder) {
        try (MvccStore local = Stores.inMemory();
                MvccStore again = Stores.inMemory();
                Database supplied = new Database(Member.settings(""), SERVER.dataSource());
                MvccStore shared = Stores.on(new PostgresStorage(supplied, () -> {}))) {
            new Bank(local, 3000).create().transfer(new Random(1));
            local.backup(folder.resolve("there"));
            shared.restore(folder.resolve("there"));
            shared.backup(folder.resolve("back"));
            again.restore(folder.resolve("back"));
            assertThat(Stores.contents(again)).isEqualTo(Stores.contents(local));
        }
    }

    @Test
    void aSilentServerGivesAClearErrorWithNoPassword() throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                Database database = new Database(
                        Member.settings(Server.urlOf(silent.getLocalPort()) + "&password=hunter2", "timeout=1s"),
                        null)) {
            assertThatThrownBy(() -> new PostgresStorage(database, () -> {}))
                    .hasMessageContaining("127.0.0.1:" + silent.getLocalPort())
                    .satisfies(ClusterTest::keepsTheSecret);
        }
        for (String url : List.of(
                "jdbc:postgresql://ann:hunter2@127.0.0.1/db",
                "jdbc:postgresql://127.0.0.1:x/db?password=hunter2",
                "jdbc:postgresql://127.0.0.1/db?password=hunter2%")) {
            assertThatThrownBy(() -> new Database(Member.settings(url), null))
                    .isInstanceOf(IllegalArgumentException.class)
                    .satisfies(ClusterTest::keepsTheSecret);
        }
    }

    private static void keepsTheSecret(Throwable failure) {
        StringWriter trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        assertThat(trace.toString()).doesNotContain("hunter2");
    }
}
