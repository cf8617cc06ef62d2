package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Children that lack an indexed attribute, and those that exist only as the ancestors of other nodes. */
class MissingValuesTest extends QueryFixture {
    private static final Definition.Index UNIQUE = new Definition.Index("by_v", TOP, "v", true);
    private static final Query BY_V = Query.from(TOP).orderBy("v");
    private static final int ROWS = 5000;
    private static final Fqn A = TOP.child("a");

    @ParameterizedTest(name = "{0} rows lack the key, descending: {1}")
    @CsvSource({"0, false", "0, true", "5, false", "5, true", "500, false", "500, true"})
    void theLastPageCostsAboutWhatTheFirstDoes(int lacking, boolean descending) {
        store.update(tx -> IntStream.range(0, ROWS)
                .forEach(i -> tx.put(TOP.child("n%04d".formatted(i)), i < lacking ? "other" : "v", i)));
        queries.create(UNIQUE);
        Query query = (descending ? BY_V.orderByDescending("v") : BY_V).limit(10);
        int first = scansWithColdCaches(() -> queries.page(query));
        assertThat(first).isPositive();

        int lastPage = ROWS - 10;
        int pageWhereValuesEnd = ROWS - lacking - 5;
        for (int rowsBefore : List.of(lastPage, pageWhereValuesEnd)) {
            String token = queries.page(query.limit(rowsBefore)).next().orElseThrow();
            // The entries that lack the value are a range of their own, which is probed and then read by name.
            assertThat(scansWithColdCaches(() -> queries.page(query, token)))
                    .as("scans after %d rows, against %d for the first page", rowsBefore, first)
                    .isLessThanOrEqualTo(first + 2);
        }
    }

    @Test
    void aFilterThatAsksForTheKeyVisitsNoRowThatLacksIt() {
        put("b", 1);
        store.put(A, Map.of());
        queries.create(UNIQUE);
        AtomicInteger visits = new AtomicInteger();
        engine.add(javaFunction("visit", none -> visits.incrementAndGet() > 0));

        assertThat(names(queries, BY_V.where("visit() && v != null"))).containsExactly("b");
        assertThat(visits).hasValue(1);
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void emptyAncestorsComeLastInBothDirectionsAndNeverClash(Isolation isolation) {
        store.put(A.child("deep"), "v", 1);
        queries.create(UNIQUE);
        store.update(isolation, tx -> {
            tx.put(TOP.child("b").child("deep"), "v", 1);
            tx.add(TOP.child("c").child("deep"), "v", 1);
            tx.add(TOP.child("d"), "other", 1);
            tx.put(TOP.child("y"), "v", 1);
            tx.put(TOP.child("z"), "v", 2);
            assertThat(queries.in(tx).explain(BY_V)).contains("by_v");
            assertThat(names(queries.in(tx), BY_V)).containsExactly("y", "z", "a", "b", "c", "d");
        });
        assertThat(names(queries, BY_V.orderByDescending("v"))).containsExactly("z", "y", "a", "b", "c", "d");

        put("c", 0);
        store.removeAttribute(TOP.child("y"), "v");
        store.move(A.child("deep"), TOP.child("e").child("deep"));
        store.remove(TOP.child("b"));
        assertIndexed("c", "z", "a", "d", "e", "y");
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void rivalCreatorsOfOneAncestorLeaveOneEntry(Isolation isolation) {
        queries.create(UNIQUE);
        try (Transaction first = store.begin(isolation)) {
            first.put(A, "v", 1);
            Background<?> second = Background.run(() -> store.update(isolation, tx -> tx.put(A.child("deep"), "v", 1)))
                    .untilParked();
            first.commit();
            second.join();
        }
        assertIndexed("a");
    }

    @Test
    void aTransactionOlderThanTheIndexAddsItsChildrenThatLackTheKey() {
        put("b", 1);
        try (Transaction early = store.begin()) {
            early.put(A, "other", 1);
            early.removeAttribute(TOP.child("b"), "v");
            queries.create(UNIQUE);
            early.commit();
        }
        assertIndexed("a", "b");
    }

    @Test
    void aTransactionThatCreatedAnEmptyAncestorBeforeTheIndexGetsAConflict() {
        try (Transaction early = store.begin()) {
            early.put(A.child("deep"), "v", 1);
            queries.create(UNIQUE);
            assertThatThrownBy(early::commit).isInstanceOf(ConflictException.class);
        }
        assertIndexed();
    }

    @Test
    void anIndexHasTheEmptyAncestorsThatItsOwnTransactionCreated() {
        store.update(tx -> {
            tx.put(A.child("deep"), "v", 1);
            queries.in(tx).create(UNIQUE);
            tx.put(TOP.child("b").child("deep"), "v", 1);
        });
        assertIndexed("a", "b");
    }

    @Test
    void anExpiredChildIsNoRowAndComesBackEmptyWithAPutBelowIt() {
        queries.create(UNIQUE);
        put("a", 1);
        put("b", 2);
        store.put(TOP.child("c"), Map.of());
        store.update(tx -> {
            tx.expire(A, Duration.ZERO);
            tx.expire(TOP.child("c"), Duration.ZERO);
            assertThat(names(queries.in(tx), BY_V)).containsExactly("b");
            tx.put(A.child("deep"), "v", 1);
        });
        assertIndexed("b", "a");
    }

    @Test
    void aSnapshotThatAcceptsWriteSkewFindsAnAncestorThatIsNewerThanItself() {
        store.configure(Stores.settings("writeSkew=accept"));
        queries.create(UNIQUE);
        put("b", 2);
        try (Transaction tx = store.begin(Isolation.REPEATABLE_READ)) {
            assertThat(names(queries.in(tx), BY_V)).containsExactly("b");
            put("a", 1);
            tx.put(A.child("deep"), "v", 1);
            assertThat(names(queries.in(tx), BY_V)).containsExactly("b", "a");
            tx.commit();
        }
        assertIndexed("a", "b");
    }

    @Test
    void checkFindsThatAChildWithNoValueHasLostItsEntry() {
        queries.create(UNIQUE);
        store.put(A, Map.of());
        store.walk(Store.HIDDEN).stream()
                .filter(node -> node.get("child") != null)
                .toList()
                .forEach(entry -> store.remove(entry.path()));

        assertThat(store.check().problems()).containsExactly("the index 'by_v' lacks /t/a");
    }

    @Test
    void anIndexOnTheRootHasNoEntryForTheHiddenNodesAlsoAfterARestore(@TempDir Path folder) {
        queries.create(new Definition.Index("top", Fqn.ROOT, "v", false));
        put("a", 1);
        store.backup(folder.resolve("backup"));

        MissingValuesTest copy = new MissingValuesTest();
        copy.start();
        try {
            copy.store.restore(folder.resolve("backup"));
            for (MissingValuesTest each : List.of(this, copy)) {
                Query query = Query.from(Fqn.ROOT).orderBy("v");
                assertThat(each.queries.explain(query)).contains("index top");
                assertThat(names(each.queries, query)).containsExactly("t");
                assertThat(each.store.check().problems()).isEmpty();
            }
        } finally {
            copy.stop();
        }
    }

    private void assertIndexed(String... children) {
        assertThat(queries.explain(BY_V)).contains("by_v");
        assertThat(names(queries, BY_V)).containsExactly(children);
        assertThat(store.check().problems()).isEmpty();
    }

    /** Counts the batches of nodes that the work asks the storage for. */
    private int scansWithColdCaches(Runnable work) {
        stop();
        start();
        Thread reader = Thread.currentThread();
        AtomicInteger scans = new AtomicInteger();
        storage.beforeScan = () -> scans.addAndGet(Thread.currentThread() == reader ? 1 : 0);
        work.run();
        return scans.get();
    }
}
