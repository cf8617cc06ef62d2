package dev.coppice.storage;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.StorageException;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Soak;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Preloading spares a remote storage the later reads, and changes no result. */
class PreloadTest {
    private static final Fqn A = path("/t/a");
    private static final Fqn B = path("/t/b");
    private static final Map<Fqn, Map<String, Object>> BOTH = Map.of(A, Map.of(), B, Map.of());

    private final SteeredStorage storage = SteeredStorage.remote(new MemoryStorage());

    @AutoClose
    private MvccStore store;

    @Test
    void aCommitThatOvertakesThePreloadIsInTheCachedScan() {
        openWith(A.child("old"), B);
        afterNextScan(() -> store.put(A.child("new"), Map.of()));

        store.preloadForWrites(Map.of(A, Map.of()));

        forbidReads();
        assertThat(store.children(A).stream().map(Node::name)).containsExactly("new", "old");
    }

    @Test
    void aScanThatTooManyCreationsHaveOvertakenIsNotCached() {
        openWith(A.child("old"), B);
        afterNextScan(() -> {
            store.put(A.child("new"), Map.of());
            store.update(tx -> IntStream.range(0, 2000).forEach(i -> tx.put(B.child(i + "x".repeat(500)), Map.of())));
        });

        store.preloadForWrites(Map.of(A, Map.of()));

        assertThat(store.children(A).stream().map(Node::name)).containsExactly("new", "old");
    }

    @Test
    void aSerializableCommitDoesNotDependOnWhatWasPreloaded() {
        openWith(A, B);
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            tx.preloadForWrites(BOTH);
            tx.preload(List.of(B));
            tx.put(A, "v", 1);
            store.put(B, "v", 2);
            store.put(B.child("new"), Map.of());

            tx.commit();
        }
        assertThat(store.get(A).getLong("v")).isOne();
    }

    @Test
    void preloadingDoesNotTakeTheSnapshot() {
        openWith(A, B);
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            tx.preloadForWrites(BOTH);
            store.put(A, "v", 1);

            assertThat(tx.get(A).getLong("v")).isOne();
            store.put(A, "v", 2);
            tx.preloadForWrites(BOTH);
            store.put(A, "v", 3);
            assertThat(tx.get(A).getLong("v")).isOne();
        }
    }

    @Test
    void whatARuleNamesIsReadWithoutTheRuleBeingRun() {
        openWith(A, B, mirrorOf(A));
        store.intercept("mirror", new RuleInterceptor() {
            @Override
            public void afterWrite(Transaction tx, String rule, Change change) {
                assertThat(change.after()).as("only the removal").isNull();
                tx.remove(mirrorOf(change.path()));
            }

            @Override
            public List<Fqn> nodesAffectedBy(String rule, Change change) {
                return List.of(mirrorOf(change.path()));
            }
        });
        store.update(tx -> tx.rules().put("mirror", "m", A.parent()));

        store.preloadForWrites(BOTH);

        forbidReads();
        store.update(tx -> BOTH.keySet().forEach(tx::remove));
        assertThat(store.get(mirrorOf(A)).exists()).isFalse();
    }

    @Test
    void aValueThatCannotBeStoredIsLeftForTheWriteToRefuse() {
        openWith(A);
        store.intercept("any", (tx, rule, change) -> {});
        store.update(tx -> tx.rules().put("any", "r", A.parent()));
        Map<String, Object> attributes = Map.of("v", new Object());

        store.preloadForWrites(Map.of(A, attributes));

        assertThatThrownBy(() -> store.put(A, attributes)).isInstanceOf(IllegalArgumentException.class);
    }

    static IntStream seeds() {
        return IntStream.range(0, Soak.size(60, 5000));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void walksAreRightWhateverIsCommittedOrRefusedDuringPreloads(int seed) {
        Random random = new Random(seed);
        store = Stores.on(storage, "cache.heap=" + List.of("2k", "20k", "4m").get(random.nextInt(3)));
        NavigableSet<Fqn> model = new TreeSet<>();
        for (int round = 0; round < 20; round++) {
            try (Transaction old = store.begin(Isolation.REPEATABLE_READ)) {
                old.root();
                Set<Fqn> atSnapshot = new TreeSet<>(model);
                writeSome(random, model);
                afterNextScan(() -> writeSome(random, model));

                Map<Fqn, Map<String, Object>> writes = new HashMap<>();
                IntStream.range(0, 6).forEach(i -> writes.put(randomPath(random), Map.of()));
                (random.nextBoolean() ? old : store).preloadForWrites(writes);

                storage.afterScan = SteeredStorage.NOTHING;
                for (Fqn top : writes.keySet()) {
                    assertWalk(old, top, atSnapshot);
                    assertWalk(store, top, model);
                }
            }
        }
    }

    private void writeSome(Random random, Set<Fqn> model) {
        for (int left = random.nextInt(6); left > 0; left--) {
            Fqn path = randomPath(random);
            switch (random.nextInt(6)) {
                case 0 -> {
                    store.remove(path);
                    model.removeIf(each -> each.startsWith(path));
                }
                case 1 -> {
                    storage.afterSeal = PreloadTest::fail;
                    assertThatThrownBy(() -> store.put(path, "v", 1)).isInstanceOf(StorageException.class);
                    storage.afterSeal = SteeredStorage.NOTHING;
                }
                default -> {
                    store.put(path, "v", 1);
                    for (Fqn step = path; !step.isRoot(); step = step.parent()) {
                        model.add(step);
                    }
                }
            }
        }
    }

    private static void assertWalk(Tree tree, Fqn top, Set<Fqn> expected) {
        assertThat(tree.walk(top).stream().map(Node::path))
                .containsExactlyElementsOf(
                        expected.stream().filter(path -> path.startsWith(top)).toList());
    }

    private static Fqn randomPath(Random random) {
        return Fqn.of(
                random.ints(random.nextInt(1, 5), 0, 3).mapToObj("a"::repeat).toArray(String[]::new));
    }

    private static Fqn mirrorOf(Fqn path) {
        return Fqn.of("mirror", path.name());
    }

    /** The nodes are in the storage, and not in the cache. */
    private void openWith(Fqn... paths) {
        Set<Fqn> all = new TreeSet<>();
        for (Fqn path : paths) {
            for (Fqn step = path; !step.isRoot(); step = step.parent()) {
                all.add(step);
            }
        }
        Stores.commit(
                storage,
                new Commit(
                        1,
                        all.stream()
                                .map(path -> new Commit.Write(Commit.Kind.CREATE, path, new byte[0]))
                                .toList()));
        store = Stores.on(storage);
    }

    private void afterNextScan(Runnable step) {
        storage.afterScan = () -> {
            storage.afterScan = SteeredStorage.NOTHING;
            step.run();
        };
    }

    private void forbidReads() {
        storage.beforeRead = PreloadTest::fail;
        storage.beforeScan = PreloadTest::fail;
    }

    private static void fail() {
        throw new StorageException("the storage was not to be used");
    }
}
