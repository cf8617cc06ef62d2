package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.prefetch.Results;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IndexTest extends QueryFixture {
    private static final Definition.Index PLAIN = new Definition.Index("by_v", TOP, "v", false);
    private static final Definition.Index UNIQUE = new Definition.Index("by_v", TOP, "v", true);

    @Test
    void anIndexFindsExactlyWhatAScanFindsForEveryTypeAndOperator() {
        String longText = "x".repeat(300);
        List<Object> values = List.of(
                300L,
                300.0,
                new BigDecimal("300.00"),
                -0.0,
                0L,
                -7L,
                1.1,
                new BigDecimal("1.10"),
                9007199254740993L,
                9007199254740992L,
                9007199254740992.0,
                new BigDecimal("1e400"),
                Double.POSITIVE_INFINITY,
                Double.NaN,
                "300",
                "",
                "a",
                "a\0",
                "a\1",
                "ab",
                "\uE000",
                "\uD83C\uDF33",
                longText,
                longText + "a",
                longText + "b",
                true,
                false,
                Instant.EPOCH,
                Instant.MAX,
                List.of(1L),
                List.of(1.0),
                List.of("1"),
                new byte[] {1});
        IntStream.range(0, values.size()).forEach(i -> put("n" + i, values.get(i)));
        put("y".repeat(4096), 300);
        store.put(TOP.child("none"), Map.of());
        queries.create(PLAIN);
        for (Object bound : values) {
            for (String filter : List.of("v == $b", "v < $b", "v <= $b", "$b < v", "v >= $b", "v > -7 && v <= $b")) {
                Query indexed = where(filter).with("b", bound);
                Query scanned = where("!!(" + filter + ")").with("b", bound);
                assertThat(queries.explain(indexed)).contains("by_v");
                assertThat(queries.explain(scanned)).startsWith("scan");
                assertThat(names(queries, indexed))
                        .as("%s for %s", filter, bound)
                        .containsExactlyInAnyOrderElementsOf(names(queries, scanned));
            }
        }
        assertThat(queries.count(where("v == 300"))).isEqualTo(4);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "READ_COMMITTED reject",
                "REPEATABLE_READ reject",
                "REPEATABLE_READ accept",
                "SERIALIZABLE reject"
            })
    void aUniqueIndexHoldsAtEveryLevel(String level) {
        store.configure(Stores.settings("isolation=" + level.split(" ", 2)[0], "writeSkew=" + level.split(" ", 2)[1]));
        queries.create(UNIQUE);
        try (Transaction first = store.begin();
                Transaction second = store.begin()) {
            first.put(TOP.child("a"), "v", 300);
            Background<Object> rival =
                    Background.run(() -> second.put(TOP.child("b"), "v", 300.0)).untilParked();
            first.commit();
            assertThatThrownBy(rival::join).isInstanceOfAny(QueryException.class, ConflictException.class);
        }
        store.move(TOP.child("a"), TOP.child("c"));
        assertThat(names(queries, where("v == 300"))).containsExactly("c");
        assertThat(store.check().problems()).isEmpty();
    }

    @Test
    void aSnapshotThatAcceptsWriteSkewDoesNotHideTheOwnerOfAValue() {
        store.configure(Stores.settings("writeSkew=accept"));
        queries.create(UNIQUE);
        put("a", 1);
        try (Transaction tx = store.begin(Isolation.REPEATABLE_READ)) {
            tx.root();
            put("a", 2);
            put("b", 1);
            assertThatThrownBy(() -> tx.put(TOP.child("a"), "v", 1)).hasMessageContaining("unique index");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"READ_COMMITTED", "SERIALIZABLE"})
    void aRowThatIsMovedWithinARangeIsMetOnce(Isolation level) {
        IntStream.range(1, 100).forEach(i -> put("n" + i, i));
        queries.create(PLAIN);
        try (Transaction tx = store.begin(level);
                Results<Row> rows = queries.in(tx).select(where("v > 0").limit(1000))) {
            rows.forEach(row -> tx.put(row.path(), "v", (Long) row.get("v") + 100));
            assertThat(rows.size()).isEqualTo(99);
        }
    }

    @Test
    void aTriggersWriteIsIndexedAfterTheOperationThatSetItOff() {
        queries.create(PLAIN);
        put("a", 0);
        put("b", 1);
        queries.create(new Definition.Trigger("revive", TOP, "if (after == null && name == 'a') put('/t/b', 'v', 1)"));
        store.remove(TOP);
        assertThat(names(queries, where("v == 1"))).containsExactly("b");
    }

    @Test
    void twoRowsThatSwappedValuesBeforeAUniqueIndexWasCreatedCommit() {
        put("a", 1);
        put("b", 2);
        Transaction early = store.begin();
        early.put(TOP.child("a"), "v", 2);
        early.put(TOP.child("b"), "v", 1);
        queries.create(UNIQUE);
        early.commit();
        assertThat(store.check().problems()).isEmpty();
    }

    @Test
    void aUniqueIndexIsRefusedIfItsDataClashesByTheTimeOfTheCommit() {
        put("a", 1);
        put("b", 1);
        assertThatThrownBy(() -> queries.create(UNIQUE)).hasMessageContainingAll("/t/a", "/t/b");
        put("b", 2);
        try (Transaction tx = store.begin()) {
            queries.in(tx).create(UNIQUE);
            put("c", 1);
            assertThatThrownBy(tx::commit).hasMessageContainingAll("/t/a", "/t/c");
        }
        assertThat(queries.definitions()).isEmpty();
    }

    @Test
    void aUniqueIndexWhoseBuildMeetsAClashIsDroppedWithItsEntries() {
        put("a", 1);
        Gate committing = new Gate();
        storage.afterSeal = committing;
        Background<Object> duplicate = Background.run(() -> put("b", 1));
        committing.awaitArrival();
        Background<Object> creation =
                Background.run(() -> queries.create(UNIQUE)).untilParked();
        committing.open();
        duplicate.join();

        assertThatThrownBy(creation::join).hasMessageEndingWith("the index is dropped");
        assertThat(queries.definitions()).isEmpty();
        Background.until(() ->
                store.children(Store.HIDDEN.child("query").child("entries")).count() == 0);
    }

    @Test
    void aUniqueIndexRefusesOnlyValuesThatAreEqual() {
        queries.create(UNIQUE);
        long nanos = 1_700_000_000_001_000_000L;
        List<Object> distinct = List.of(
                nanos,
                (long) (double) nanos,
                Double.NaN,
                Double.NaN,
                List.of(Double.NaN),
                List.of(Double.NaN),
                List.of(1, List.of()),
                List.of(List.of(1)));
        IntStream.range(0, distinct.size()).forEach(i -> put("n" + i, distinct.get(i)));

        assertThatThrownBy(() -> put("twin", BigDecimal.valueOf(nanos))).hasMessageContaining("unique index");
        assertThat(store.check().problems()).isEmpty();
    }

    @Test
    void aSnapshotThatWritesOverANewerVersionFindsWhatAScanFinds() {
        store.configure(Stores.settings("writeSkew=accept"));
        queries.create(UNIQUE);
        put("a", 1);
        try (Transaction tx = store.begin(Isolation.REPEATABLE_READ)) {
            assertThat(queries.in(tx).explain(where("v == 1"))).contains("by_v");
            put("a", 2);
            put("b", 1);
            tx.put(TOP.child("b"), "other", true);
            assertThat(names(queries.in(tx), where("v == 1"))).containsExactly("a", "b");
        }
    }

    @Test
    void aRangeOfAnIndexCountsAsRead() {
        queries.create(PLAIN);
        for (int inserted : List.of(50, 5)) {
            try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
                assertThat(queries.in(tx).count(where("v > 1 && v < 9"))).isZero();
                put("n" + inserted, inserted);
                tx.put(Fqn.of("empty"), "v", true);
                if (inserted == 5) {
                    assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
                } else {
                    tx.commit();
                }
            }
        }
    }

    @Test
    void anIndexBuiltUnderLoadEqualsAScanAlsoAfterReopening() {
        store.update(tx -> IntStream.range(0, 3000).forEach(i -> tx.put(TOP.child("n" + i), "v", i % 10)));
        put("changed", 1);
        Transaction early = store.begin();
        early.put(TOP.child("changed"), "v", 77);
        early.put(TOP.child("created"), "v", 77);
        AtomicBoolean built = new AtomicBoolean();
        Background<Object> load = Background.run(() -> Background.inParallel(2, thread -> {
            for (Random random = new Random(thread); !built.get(); ) {
                if (random.nextInt(5) == 0) {
                    store.remove(TOP.child("n" + random.nextInt(3500)));
                } else {
                    put("n" + random.nextInt(3500), random.nextInt(10));
                }
            }
        }));
        Background.until(() -> store.statistics().get("commits") > 200);

        queries.create(PLAIN);
        assertThat(queries.in(early).count(where("v == 77"))).isEqualTo(2);
        early.commit();
        built.set(true);
        load.join();

        stop();
        start();
        assertThat(store.check().problems()).isEmpty();
        assertThat(names(queries, where("v == 77"))).containsExactly("changed", "created");
        assertThat(names(queries, where("v < 5")))
                .containsExactlyInAnyOrderElementsOf(names(queries, where("v + 0 < 5")));
    }

    @Test
    void aBuildThatWasCutOffIsFinishedAfterARestart() {
        store.update(tx -> IntStream.range(0, 2000).forEach(i -> tx.put(TOP.child("n" + i), "v", i)));
        AtomicInteger commits = new AtomicInteger();
        storage.afterSeal = () -> {
            if (commits.incrementAndGet() > 2) {
                throw new StorageException("disk full");
            }
        };
        assertThatThrownBy(() -> queries.create(PLAIN)).hasMessageContaining("disk full");
        assertThat(queries.explain(where("v == 1999"))).startsWith("scan");
        stop();
        storage.afterSeal = SteeredStorage.NOTHING;
        start();
        Background.until(() -> queries.definitions().get(0).isReady());
        assertThat(names(queries, where("v == 1999"))).containsExactly("n1999");
    }

    @Test
    void checkFindsAnEntryThatIsMissingAndABackupKeepsTheRules(@TempDir Path folder) {
        queries.create(UNIQUE);
        put("a", 1);
        store.backup(folder.resolve("backup"));
        store.remove(store.walk(Store.HIDDEN).stream()
                .filter(node -> node.get("child") != null)
                .findFirst()
                .orElseThrow()
                .path());
        assertThat(store.check().problems()).containsExactly("the index 'by_v' lacks /t/a");

        IndexTest other = new IndexTest();
        other.start();
        other.store.restore(folder.resolve("backup"));
        assertThatThrownBy(() -> other.put("b", 1)).hasMessageContaining("unique index");
        assertThat(other.store.check().problems()).isEmpty();
        other.stop();
    }
}
