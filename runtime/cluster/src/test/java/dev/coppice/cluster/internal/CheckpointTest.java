package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Reads where the recent writes meet the node table, and what pruning leaves. */
class CheckpointTest {
    private static final Fqn A = Fqn.of("a");
    private static final Fqn END = Fqn.of("", "", "");

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    @Test
    void readsAndScansAgreeWithASortedMapWhereverTheCheckpointsFall() throws SQLException {
        Storage storage = SERVER.storage();
        Random random = new Random(1);
        List<Fqn> paths = new ArrayList<>(List.of(Fqn.ROOT, Fqn.of("")));
        for (int i = 0; i < 10; i++) {
            paths.addAll(List.of(Fqn.of("n" + i), A.child("n" + i), A.child("long".repeat(600) + i)));
        }
        NavigableMap<Fqn, Long> versions = new TreeMap<>(Storage.ORDER);
        int pagesInBulk = 0;
        for (long number = 1; number <= 400; number++) {
            Fqn path = paths.get(random.nextInt(paths.size()));
            Commit.Kind kind = versions.put(path, number) == null
                    ? Commit.Kind.CREATE
                    : random.nextBoolean() ? Commit.Kind.UPDATE : Commit.Kind.REMOVE;
            if (kind == Commit.Kind.REMOVE) {
                versions.remove(path);
            }
            int size = kind == Commit.Kind.REMOVE ? 0 : random.nextInt(20) == 0 ? 600_000 : random.nextInt(3);
            Stores.commit(storage, new Commit(number, List.of(new Commit.Write(kind, path, new byte[size]))));
            if (random.nextInt(20) == 0) {
                SERVER.checkpoint();
            }
            if (random.nextInt(20) == 0) {
                Stores.commit(storage);
            }

            Fqn bound = paths.get(1 + random.nextInt(paths.size() - 1));
            int limit = 1 + random.nextInt(8);
            assertThat(scan(storage, Fqn.ROOT, bound, limit, false))
                    .containsExactlyElementsOf(versions.headMap(bound).values());
            assertThat(scan(storage, bound, END, limit, true))
                    .containsExactlyElementsOf(
                            versions.tailMap(bound, true).descendingMap().values());
            assertThat(Optional.ofNullable(storage.read(bound))
                            .map(StoredNode::version)
                            .orElse(null))
                    .isEqualTo(versions.get(bound));
            if (number % 10 == 0) {
                assertThat(storage.readMany(paths))
                        .containsKey(paths.get(0))
                        .allSatisfy((each, node) -> assertThat(
                                        node.map(StoredNode::version).orElse(null))
                                .isEqualTo(versions.get(each)));
            }
            Map<Fqn, Fqn> ranges = Map.of(Fqn.ROOT, bound, bound, END);
            for (Map.Entry<Fqn, Page> scanned :
                    storage.scanMany(ranges, 2 * limit).entrySet()) {
                Fqn from = scanned.getKey();
                Page page = scanned.getValue();
                Fqn end = page.next() == null ? ranges.get(from) : page.next();
                assertThat(page.nodes().stream().map(StoredNode::version))
                        .containsExactlyElementsOf(versions.subMap(from, end).values());
                pagesInBulk++;
            }
        }
        assertThat(pagesInBulk).isGreaterThan(200);
    }

    @Test
    void aScanOfManyRangesLeavesOutThoseWithTooManyNodesOrBytes() throws SQLException {
        List<Commit.Write> writes = new ArrayList<>();
        Map<Fqn, Fqn> ranges = new HashMap<>(Map.of(Fqn.of("empty", ""), Fqn.of("empty", "z")));
        Map.of("few", 3, "many", 4, "large", 3).forEach((parent, count) -> {
            ranges.put(Fqn.of(parent, ""), Fqn.of(parent, "z"));
            for (int i = 0; i < count; i++) {
                writes.add(new Commit.Write(
                        Commit.Kind.CREATE, Fqn.of(parent, "n" + i), new byte[parent.equals("large") ? 2 << 20 : 1]));
            }
        });
        Stores.commit(SERVER.storage(), new Commit(1, writes));
        SERVER.checkpoint();
        Storage cold = SERVER.storage();

        assertThat(cold.scanMany(ranges, 3)).doesNotContainKeys(Fqn.of("many", ""), Fqn.of("large", ""));
        ranges.remove(Fqn.of("large", ""));
        assertThat(cold.scanMany(ranges, 3)).containsOnlyKeys(Fqn.of("few", ""), Fqn.of("empty", ""));
    }

    @Test
    void theServerReadsABatchOfManyCommitsAsItsRuntimeWroteIt() throws SQLException {
        Storage storage = SERVER.storage();
        Random random = new Random(2);
        List<Commit> commits = new ArrayList<>();
        for (int number = 1; number <= 300; number++) {
            List<Commit.Write> writes = new ArrayList<>();
            for (int i = random.nextInt(4); i >= 0; i--) {
                // The last lie beyond the sixteen megabytes that three bytes can count.
                byte[] attributes = new byte[number == 290 && i == 0 ? 17 << 20 : random.nextInt(300)];
                random.nextBytes(attributes);
                writes.add(new Commit.Write(Commit.Kind.CREATE, Fqn.of("n" + number + "-" + i), attributes));
            }
            commits.add(new Commit(number, writes));
        }
        Stores.commit(storage, commits.toArray(Commit[]::new));
        assertThat(SERVER.number("SELECT count(*) FROM coppice.log WHERE first_commit > 0"))
                .isOne();
        SERVER.checkpoint();

        Storage later = SERVER.storage();
        assertThat(later.statistics()).containsEntry("cluster.recent.bytes", 0L);
        commits.forEach(commit -> commit.writes().forEach(write -> {
            StoredNode node = later.read(write.path());
            assertThat(node.version()).isEqualTo(commit.number());
            assertThat(node.attributes()).isEqualTo(write.attributes());
        }));
    }

    @Test
    void aNodeThatIsWrittenAgainAndAgainIsCheckpointedWhenTheLogIsLong() {
        Store store = SERVER.member("lease=1h").store;
        IntStream.range(0, 70).forEach(i -> store.put(A, Map.of("v", i, "filler", new byte[1 << 20])));

        String firstCheckpoint = "SELECT min(last_commit) FROM coppice.checkpoint WHERE last_commit > 0";
        Background.until(() -> SERVER.number(firstCheckpoint) > 0);
        assertThat(SERVER.number(firstCheckpoint)).isEqualTo(63);
    }

    @Test
    void theHeadOfADrainedQueueIsOnTheFirstPage() throws SQLException {
        Member member = SERVER.member();
        member.store.update(tx -> IntStream.range(1000, 3000).forEach(i -> tx.put(A.child("n" + i), "v", i)));
        SERVER.checkpoint();
        member.store.update(tx -> IntStream.range(1000, 2000).forEach(i -> tx.remove(A.child("n" + i))));
        SERVER.checkpoint();
        member.store.update(tx -> IntStream.range(2000, 2990).forEach(i -> tx.remove(A.child("n" + i))));

        Page head = SERVER.storage().scan(A.child(""), END, 1);

        assertThat(head.nodes()).map(StoredNode::path).containsExactly(A.child("n2990"));
    }

    @Test
    void aSnapshotSurvivesMissesAndPruningAndOldVersionsGo() {
        Store writer = SERVER.member("lease=1s").store;
        Store reader = SERVER.member("lease=1m", "cache.heap=0").store;
        Bank bank = new Bank(writer, 50).create();
        reader.refresh();
        try (Transaction snapshot = reader.begin(Isolation.REPEATABLE_READ)) {
            snapshot.root();
            IntStream.range(0, 100).forEach(i -> bank.transfer(new Random(i)));
            writer.remove(Fqn.of("bank", "7"));
            SERVER.awaitPruningUpTo(102);

            assertThat(SERVER.number("SELECT count(*) FROM coppice.node_version"))
                    .isEqualTo(50);
            assertThat(SERVER.number("SELECT count(*) FROM coppice.log")).isEqualTo(1);
            assertThat(snapshot.children(Fqn.of("bank")).stream().map(node -> node.getLong("balance")))
                    .hasSize(50)
                    .containsOnly(0L);
        }
    }

    @Test
    void aRuntimeBehindWhatIsPrunedEndsItsSnapshotsAndStartsAfresh() throws SQLException {
        Store writer = SERVER.member("lease=1s").store;
        writer.put(A, "v", 0);
        Store late = SERVER.closeLater(Stores.on(new SteeredStorage(SERVER.storage("lease=1m"))));
        Transaction snapshot = late.begin(Isolation.REPEATABLE_READ);
        assertThat(snapshot.get(A).getLong("v")).isZero();

        // The steered storage passes on no news, and this takes its lease away whenever it renews it.
        writer.put(A, "v", 1);
        writer.put(A, "v", 2);
        Background.until(() -> {
            SERVER.execute(
                    "DELETE FROM coppice.runtime WHERE followed < 3 AND lease_until > now() + interval '10 seconds'");
            return SERVER.number("SELECT min(last_commit) FROM coppice.checkpoint") == 3;
        });

        late.update(tx -> tx.put(A, "v", tx.get(A).getLong("v") + 1));

        assertThat(late.get(A).getLong("v")).isEqualTo(3);
        assertThatThrownBy(() -> snapshot.get(A))
                .isInstanceOf(ConflictException.class)
                .hasMessageContaining("fell too far behind");
    }

    @Test
    void aPageOfAScanSortsOnlyItsOwnRows() throws SQLException {
        Member member = SERVER.member();
        member.store.update(tx ->
                IntStream.range(1000, 6000).forEach(i -> tx.put(A.child("n" + i), "v", new byte[200])));
        SERVER.checkpoint();
        // A sort that outgrows this memory fails.
        String noLargeSorts = "&options=-c%20work_mem=64kB%20-c%20temp_file_limit=0";
        Store limited = SERVER.closeLater(new Member(SERVER.url() + noLargeSorts)).store;

        assertThat(limited.children(A).iterator().next().name()).isEqualTo("n1000");
        assertThat(limited.children(A).reversed().iterator().next().name()).isEqualTo("n5999");
    }

    @Test
    void aWriterWaitsForACheckpointWhenItsRecentWritesReachTheirLimit() throws SQLException {
        Member member = SERVER.member();
        Connection blocker = SERVER.closeLater(SERVER.dataSource().getConnection());
        Sql.run(blocker, "BEGIN; LOCK TABLE coppice.node_version IN SHARE MODE");
        Background<Object> writer = Background.run(() ->
                IntStream.range(0, 25).forEach(i -> member.store.put(A.child("n" + i), "v", new byte[1 << 20])));
        Background.until(() -> member.figure("cluster.recent.bytes") > 16 << 20
                && SERVER.number("SELECT count(*) FROM pg_locks WHERE NOT granted") == 2);
        assertThat(member.figure("commits")).isEqualTo(16);

        Sql.run(blocker, "COMMIT");
        writer.join();
        assertThat(member.figure("cluster.recent.bytes")).isLessThan(10 << 20);
        assertThat(SERVER.member().store.children(A).count()).isEqualTo(25);
    }

    private static List<Long> scan(Storage storage, Fqn from, Fqn to, int limit, boolean backward) {
        List<Long> versions = new ArrayList<>();
        for (Fqn next = backward ? to : from; next != null && !next.equals(backward ? from : to); ) {
            Page page = backward ? storage.scanBackward(from, next, limit) : storage.scan(next, to, limit);
            assertThat(page.nodes()).hasSizeLessThanOrEqualTo(limit);
            page.nodes().forEach(node -> versions.add(node.version()));
            next = page.next();
        }
        return versions;
    }
}
