package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RememberedScansTest {
    private static final Fqn TOP = path("/t");

    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());
    private final AtomicInteger scans = new AtomicInteger();
    private final Gate gate = new Gate();

    @AutoClose
    private final MvccStore store = Stores.on(storage);

    @BeforeEach
    void fill() {
        List.of("b", "d", "f").forEach(name -> store.put(TOP.child(name), "v", 1));
        storage.beforeScan = scans::incrementAndGet;
    }

    private static List<String> listing(Tree tree) {
        return tree.children(TOP).stream()
                .map(node -> node.name() + node.get("v"))
                .toList();
    }

    @Test
    void pagesWhoseRowsAreRemovedGiveWayToOneThatIsReadAnew() {
        Fqn queue = path("/queue");
        for (int i = 1000; i < 1500; i++) {
            store.put(queue.child("" + i), "v", 1);
        }
        assertThat(store.children(queue).stream().count()).isEqualTo(500);
        for (int i = 1000; i < 1400; i++) {
            store.remove(queue.child("" + i));
        }
        scans.set(0);

        for (int again = 0; again < 3; again++) {
            assertThat(store.children(queue).iterator().next().name()).isEqualTo("1400");
            assertThat(scans).hasValue(1);
        }
    }

    @Test
    void theEndOfARangeIsReadFromTheStorageOnceAndFollowsChanges() {
        IntStream.range(100, 300).forEach(i -> store.put(TOP.child("n" + i), "v", 1));
        scans.set(0);
        Supplier<List<String>> lastTwo = () ->
                store.children(TOP).reversed().stream().limit(2).map(Node::name).toList();
        assertThat(lastTwo.get()).containsExactly("n299", "n298");

        store.put(TOP.child("z"), "v", 1);
        store.remove(TOP.child("n299"));
        int before = scans.get();

        assertThat(lastTwo.get()).containsExactly("z", "n298");
        assertThat(scans).hasValue(before);
    }

    @Test
    void scansOfAnyRangeInEitherDirectionAgreeWithASortedSetWhicheverPagesAreCached() {
        Random random = new Random(1);
        TreeSet<String> model = new TreeSet<>(List.of("b", "d", "f"));
        Supplier<String> anyName = () -> "n" + (1000 + random.nextInt(600));
        for (int step = 0; step < 3000; step++) {
            String name = anyName.get();
            if (random.nextInt(3) == 0) {
                assertThat(store.remove(TOP.child(name))).isEqualTo(model.remove(name));
            } else {
                store.put(TOP.child(name), "v", 1);
                model.add(name);
            }
            if (step % 100 == 0) {
                // It empties the cache of scans, so that pages are laid out anew.
                store.check();
            }
            List<String> bounds =
                    Stream.of(anyName.get(), anyName.get()).sorted().toList();
            Nodes nodes = store.children(TOP, bounds.get(0), bounds.get(1));
            NavigableSet<String> expected = model.subSet(bounds.get(0), true, bounds.get(1), false);
            boolean backward = random.nextBoolean();
            int limit = random.nextInt(100);

            assertThat((backward ? nodes.reversed() : nodes)
                            .stream().limit(limit).map(Node::name).toList())
                    .isEqualTo((backward ? expected.descendingSet() : expected)
                            .stream().limit(limit).toList());
        }
    }

    @Test
    void aRangeIsReadFromTheStorageOnceAndFollowsEveryKindOfChange() {
        listing(store);
        try (Transaction before = store.begin(Isolation.REPEATABLE_READ)) {
            before.root();
            store.put(TOP.child("c"), "v", 1);
            store.put(TOP.child("d"), "v", 2);
            store.remove(TOP.child("f"));
            scans.set(0);

            assertThat(listing(store)).containsExactly("b1", "c1", "d2");
            assertThat(listing(before)).containsExactly("b1", "d1", "f1");
            assertThat(store.children(TOP, "c", "d").stream().map(Node::name)).containsExactly("c");
            assertThat(scans).hasValue(0);
        }
    }

    @Test
    void aSnapshotFromBeforeAScanDoesNotUseIt() {
        try (Transaction before = store.begin(Isolation.REPEATABLE_READ)) {
            before.root();
            store.remove(TOP.child("d"));
            assertThat(listing(store)).containsExactly("b1", "f1");
            assertThat(listing(before)).containsExactly("b1", "d1", "f1");
        }
    }

    @Test
    void aScanThatACreationOvertakesIsNotRemembered() {
        storage.beforeScan = gate;
        Background<List<String>> overtaken = Background.call(() -> listing(store));
        gate.awaitArrival();
        store.put(TOP.child("c"), "v", 1);
        gate.open();
        overtaken.join();

        assertThat(listing(store)).containsExactly("b1", "c1", "d1", "f1");
    }

    @Test
    void aScanWhoseSnapshotIsEndedMeanwhileIsNotRemembered() {
        storage.beforeScan = gate;
        Transaction ended = store.begin(Isolation.REPEATABLE_READ);
        Background<Object> scan = Background.run(
                () -> assertThatThrownBy(() -> listing(ended)).isInstanceOf(TransactionEndedException.class));
        gate.awaitArrival();
        ended.rollback();
        store.put(TOP.child("d"), "v", 2);
        Background.until(() -> store.statistics().get("history.bytes") == 0);
        gate.open();
        scan.join();

        assertThat(listing(store)).containsExactly("b1", "d2", "f1");
    }

    @Test
    void aChangeThatHasLeftTheCacheIsNotMissed() {
        store.configure(Stores.settings("cache.heap=16k"));
        listing(store);
        store.put(TOP.child("d"), Map.of("v", 2, "padding", new byte[32 << 10]));
        Background.until(() -> store.statistics().get("history.bytes") == 0);

        assertThat(listing(store)).containsExactly("b1", "d2", "f1");
        assertThat(store.statistics().get("cache.bytes")).isLessThanOrEqualTo(16 << 10);
    }

    @Test
    void aCheckReadsTheStorageAgain() {
        store.check();
        scans.set(0);
        store.check();
        assertThat(scans).hasPositiveValue();
    }
}
