package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.Registration;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Indexes of format 1, and those that have lost their entries. */
class IndexRebuildTest extends QueryFixture {
    private static final Fqn STORED = Store.HIDDEN.child("query");
    private static final Fqn ENTRIES = STORED.child("entries");
    private static final String OLD_ID = "0123456789abcdef";
    private static final int ROWS = 1200;

    @BeforeEach
    void fill() {
        store.update(tx -> IntStream.range(0, ROWS).forEach(i -> tx.put(TOP.child("n" + (1000 + i)), "v", i)));
    }

    @Test
    void anOldIndexIsRebuiltWhenTheStoreOpensAndItsEntriesAreRemoved() {
        storeOldIndexAndRestart();

        assertRebuilt();
        Background.until(() -> !store.get(ENTRIES.child(OLD_ID)).exists());
    }

    @ParameterizedTest(name = "after {0} of the rebuild's commits")
    @ValueSource(ints = {0, 1, 2})
    void anUnfinishedRebuildGivesNoWrongRowAndKeepsValuesUnique(int commits) {
        failBackgroundCommitsAfter(commits);
        storeOldIndexAndRestart();

        assertThat(queries.definitions().get(0).isReady()).isFalse();
        assertThat(queries.explain(where("v == 7"))).startsWith("scan");
        assertThat(names(queries, where("v == 7"))).containsExactly("n1007");
        for (Object taken : List.of(0, 7.0, new BigDecimal("1199.0"))) {
            assertThatThrownBy(() -> put("new", taken)).hasMessageContaining("unique index");
        }
        store.update(tx -> {
            tx.put(TOP.child("n2100"), "v", 9007199254740993L);
            tx.put(TOP.child("heir"), "v", 1100);
            tx.put(TOP.child("twin"), "v", 9007199254740992L);
        });

        stop();
        storage.afterSeal = SteeredStorage.NOTHING;
        start();
        assertRebuilt();
        assertThat(names(queries, where("v == 1100"))).containsExactly("heir");
    }

    @Test
    void aWriteThatMeetsAnOldIndexReplacesItInTheSameCommit() {
        failBackgroundCommitsAfter(0);
        storeOldIndexAndRestart();
        try (Transaction rolledBack = store.begin()) {
            rolledBack.put(TOP.child("new"), "v", -1);
        }
        assertThat(hasOldRule()).isTrue();

        put("new", -1);

        assertThat(hasOldRule()).isFalse();
    }

    @Test
    void aReadOnlyStoreScansInsteadOfUsingAnOldIndex() {
        stop();
        storeOldIndex();
        long lastCommit = storage.lastCommit();
        start("readOnly=true");

        assertThat(queries.explain(where("v == 7"))).startsWith("scan");
        assertThat(names(queries, where("v == 7"))).containsExactly("n1007");
        assertThat(store.check().problems()).isEmpty();
        assertThat(storage.lastCommit()).isEqualTo(lastCommit);
    }

    @Test
    void anIndexWhoseEntriesAreMissingFromABackupIsRebuiltByTheRestore(@TempDir Path folder) {
        queries.create(new Definition.Index("by_v", TOP, "v", true));
        store.remove(ENTRIES);
        assertThat(names(queries, where("v == 7"))).containsExactly("n1007");
        assertThatThrownBy(() -> put("new", 7)).hasMessageContaining("unique index");
        store.backup(folder.resolve("backup"));

        IndexRebuildTest other = new IndexRebuildTest();
        other.start();
        try {
            other.store.restore(folder.resolve("backup"));
            other.assertRebuilt();
        } finally {
            other.stop();
        }
    }

    @Test
    void aRuntimeThatKnowsOnlyTheOldKindOfRuleCannotWriteBelowARebuiltIndex() {
        storeOldIndexAndRestart();
        assertRebuilt();
        engine.close();

        try (Registration oldRelease = store.intercept("index", (tx, rule, change) -> {})) {
            assertThatThrownBy(() -> put("new", 7)).hasMessageContaining("format-2 index");
        }
    }

    @Test
    void theRuleOfAnIndexThatTheOldReleaseDroppedIsRemoved() {
        queries.create(new Definition.Index("by_v", TOP, "v", true));
        store.remove(STORED.child("definitions").child("by_v"));
        store.removeAttribute(STORED.child("ready"), "by_v");
        stop();
        start();
        Background.until(() -> store.children(ENTRIES).count() == 0);
        engine.close();

        put("new", 7);

        assertThat(store.check().problems()).isEmpty();
    }

    private void assertRebuilt() {
        Background.until(() -> queries.definitions().get(0).isReady());
        assertThat(queries.explain(where("v == 7"))).contains("by_v");
        assertThat(names(queries, where("v > 6 && v < 8"))).containsExactly("n1007");
        assertThatThrownBy(() -> put("new", 7)).hasMessageContaining("unique index");
        assertThat(store.check().problems()).isEmpty();
    }

    private boolean hasOldRule() {
        return store.read(tx -> tx.rules().hasSeenAllWrites("index", "by_v " + OLD_ID));
    }

    private void failBackgroundCommitsAfter(int allowed) {
        AtomicInteger commits = new AtomicInteger();
        storage.afterSeal = () -> {
            if (Thread.currentThread().getName().equals("coppice-indexer") && commits.incrementAndGet() > allowed) {
                throw new StorageException("disk full");
            }
        };
    }

    private void storeOldIndexAndRestart() {
        stop();
        storeOldIndex();
        start();
    }

    /** As release 0.1 stored it, but with one misleading entry in place of the real ones. */
    private void storeOldIndex() {
        try (MvccStore plain = Stores.on(storage)) {
            plain.update(tx -> {
                tx.put(
                        STORED.child("definitions").child("by_v"),
                        Map.of(
                                "kind",
                                "index",
                                "id",
                                OLD_ID,
                                "uses",
                                List.of(),
                                "on",
                                "/t",
                                "attribute",
                                "v",
                                "unique",
                                true));
                tx.put(STORED.child("ready"), "by_v", List.of(OLD_ID, "/t", "v", true));
                tx.put(ENTRIES.child(OLD_ID).child("n00\0\0"), "child", "n1008");
                tx.rules().put("index", "by_v " + OLD_ID, TOP);
            });
        }
    }
}
