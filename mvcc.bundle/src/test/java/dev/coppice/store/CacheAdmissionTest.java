package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import dev.coppice.storage.Storage;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A full cache lets a first miss pass by, which must never give a stale or an unpublished version. */
class CacheAdmissionTest {
    private static final Fqn COLD = path("/t/cold");
    private static final String TEXT = "x".repeat(500);

    private final SteeredStorage storage = new SteeredStorage(filledStorage());

    @AutoClose
    private final MvccStore store = Stores.on(storage, "cache.heap=1m");

    @BeforeEach
    void fillTheCache() {
        for (int i = 0; statistic("cache.bytes") < 1_000_000; i++) {
            store.get(item(i)).exists();
            store.get(item(i)).exists();
        }
        storage.reads.set(0);
    }

    @Test
    void nodesThatAreReadOnceDoNotDisplaceThoseThatAreReadAgain() {
        IntStream.range(5000, 10_000).forEach(i -> store.get(item(i)).exists());
        storage.reads.set(0);

        IntStream.range(0, 1000).forEach(i -> store.get(item(i)).exists());

        assertThat(storage.reads.get()).isLessThan(200);
        assertThat(statistic("cache.bytes")).isLessThanOrEqualTo(1 << 20);
    }

    @Test
    void aBulkLoadDisplacesFewCachedNodes() {
        for (int batch = 0; batch < 20; batch++) {
            String prefix = "batch" + batch + "-";
            store.update(tx -> IntStream.range(0, 300).forEach(i -> tx.put(Fqn.of("new", prefix + i), "v", TEXT)));
        }
        storage.reads.set(0);

        IntStream.range(0, 1000).forEach(i -> store.get(item(i)).exists());

        assertThat(storage.reads.get()).isLessThan(200);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBulkLoadLeavesMostOfAnEmptyCacheToTheNodesThatAreRead(boolean afterASmallScan) {
        try (MvccStore loaded = Stores.inMemory("cache.heap=8m")) {
            if (afterASmallScan) {
                assertThat(loaded.children(path("/none"))).isEmpty();
            }
            for (int batch = 0; batch < 20; batch++) {
                String prefix = "batch" + batch + "-";
                loaded.update(tx -> IntStream.range(0, 1000).forEach(i -> tx.put(Fqn.of(prefix + i), "v", 1)));
            }
            assertThat(loaded.statistics().get("cache.bytes")).isBetween(1L << 19, 3L << 19);

            IntStream.range(0, 1000)
                    .forEach(i -> loaded.get(Fqn.of("batch18-" + i)).exists());
            long misses = loaded.statistics().get("cache.misses");
            IntStream.range(0, 1000)
                    .forEach(i -> loaded.get(Fqn.of("batch18-" + i)).exists());

            assertThat(loaded.statistics()).containsEntry("cache.misses", misses);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void nodesThatAreUpdatedOnceDoNotDisplaceThoseThatAreUsedAgain(boolean readFirst) {
        IntStream.range(5000, 10_000).forEach(i -> update(item(i), readFirst));
        storage.reads.set(0);

        IntStream.range(0, 1000).forEach(i -> store.get(item(i)).exists());

        assertThat(storage.reads.get()).isLessThan(300);
    }

    @Test
    void aSmallScanThatIsRepeatedDoesNotMakeTheCacheAdmitEveryUpdate() {
        for (int i = 5000; i < 10_000; i++) {
            assertThat(store.children(path("/none"))).isEmpty();
            update(item(i), true);
        }
        storage.reads.set(0);

        IntStream.range(0, 1000).forEach(i -> store.get(item(i)).exists());

        assertThat(storage.reads.get()).isLessThan(300);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aNodeThatIsUpdatedAgainStaysCached(boolean readFirst) {
        for (int round = 0; round < 3; round++) {
            storage.reads.set(0);
            IntStream.range(5000, 5200).forEach(i -> update(item(i), readFirst));
        }

        assertThat(storage.reads.get()).isLessThan(30);
    }

    @Test
    void aNodeThatWasOnceReadIsAdmittedByLaterWrites() {
        store.get(COLD).exists();
        for (int round = 0; round < 3; round++) {
            update(COLD, false);
            IntStream.range(0, 100).forEach(i -> update(item(i), false));
        }
        storage.reads.set(0);

        update(COLD, false);

        assertThat(storage.reads).hasValue(0);
    }

    @Test
    void theRowsOfAScanAreNotReadAgainBecauseOtherNodesWereUpdatedAndEvicted() {
        List<Node> rows = store.children(COLD.parent(), item(5000).name(), null).stream()
                .limit(500)
                .toList();
        store.check();
        IntStream.range(9000, 9200).forEach(i -> update(item(i), true));
        storage.reads.set(0);

        assertThat(rows).hasSize(500).allMatch(Node::exists);

        assertThat(storage.reads.get()).isLessThan(100);
    }

    @Test
    void aBulkLoadIntoACacheWithRoomKeepsTheCachedScans() {
        SteeredStorage counted = new SteeredStorage(filledStorage());
        try (MvccStore roomy = Stores.on(counted, "cache.heap=8m")) {
            IntStream.range(0, 2000).forEach(i -> roomy.get(item(i)).exists());
            Nodes some = roomy.children(COLD.parent(), item(5000).name(), null);
            assertThat(some.stream().limit(20)).hasSize(20);
            counted.beforeScan = () -> fail("the scan went to the storage again");

            roomy.update(tx -> IntStream.range(0, 3000).forEach(i -> tx.put(Fqn.of("new", "n" + i), "v", 1)));

            assertThat(some.stream().limit(20)).hasSize(20);
        }
    }

    private void update(Fqn path, boolean readFirst) {
        store.update(tx -> tx.put(path, "n", readFirst && tx.get(path).exists()));
    }

    @Test
    void aReadAndThenAWriteOfAColdNodeReadTheStorageOnce() {
        store.update(tx ->
                tx.put(COLD, "v", tx.get(COLD).getLong("v") + store.get(COLD).getLong("v")));

        assertThat(storage.reads).hasValue(1);
        assertThat(store.get(COLD).getLong("v")).isEqualTo(2);
    }

    @Test
    void aRememberedMissIsNotUsedAfterItsNodeWasChangedAndEvicted() {
        assertThat(store.get(COLD).getLong("v")).isOne();
        store.put(COLD, "v", 2);
        Background.until(() -> statistic("history.bytes") == 0);
        for (int i = 0; i < 3; i++) {
            store.put(path("/large" + i), "v", new byte[900_000]);
            Background.until(() -> statistic("history.bytes") == 0);
        }
        storage.reads.set(0);

        assertThat(store.get(COLD).getLong("v")).isEqualTo(2);
        assertThat(storage.reads).hasValue(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFirstMissThatACommitOvertakesStillShowsItsSnapshot(boolean removes) {
        Gate reading = new Gate();
        storage.beforeRead = reading;
        Background<Long> reader =
                Background.call(() -> store.read(tx -> tx.get(COLD).getLong("v")));
        reading.awaitArrival();
        if (removes) {
            store.remove(COLD);
        } else {
            store.put(COLD, "v", 2);
        }
        reading.open();

        assertThat(reader.join()).isOne();
    }

    @Test
    void aScanThatIsRepeatedGetsRoomInACacheFullOfNodes() {
        AtomicInteger scans = new AtomicInteger();
        storage.beforeScan = scans::incrementAndGet;
        long nodes = statistic("cache.nodes");

        scanFrom(5000);
        assertThat(statistic("cache.nodes")).isEqualTo(nodes);
        for (int i = 0; i < 10; i++) {
            scanFrom(5000);
            scanFrom(6000);
            scanFrom(7000);
            scanFrom(8000);
        }

        assertThat(scans).hasValueLessThanOrEqualTo(8);
        assertThat(statistic("cache.bytes")).isLessThanOrEqualTo(1 << 20);
    }

    @Test
    void repeatedScansTakeAQuarterOfTheCacheAtMostAndKeepThePagesThatAreRead() {
        long nodes = statistic("cache.nodes");
        scanFrom(5000);
        scanFrom(5000);
        AtomicInteger scansOfTheHotPage = new AtomicInteger();

        for (int from = 5100; from < 9000; from += 100) {
            scanFrom(from);
            scanFrom(from);
            storage.beforeScan = scansOfTheHotPage::incrementAndGet;
            scanFrom(5000);
            storage.beforeScan = SteeredStorage.NOTHING;
        }

        assertThat(scansOfTheHotPage).hasValue(0);
        assertThat(statistic("cache.nodes")).isBetween(nodes * 3 / 4, nodes * 9 / 10);
        assertThat(statistic("cache.bytes")).isLessThanOrEqualTo(1 << 20);
    }

    @Test
    void scansThatAreNoLongerRepeatedGiveTheirRoomBackToTheNodes() {
        long nodes = statistic("cache.nodes");
        for (int from = 5000; from < 7000; from += 100) {
            scanFrom(from);
            scanFrom(from);
        }
        assertThat(statistic("cache.nodes")).isLessThan(nodes * 9 / 10);

        for (int i = 0; i < 10_000; i++) {
            store.get(item(i)).exists();
            store.get(item(i)).exists();
        }

        assertThat(statistic("cache.nodes")).isGreaterThan(nodes * 9 / 10);
    }

    @Test
    void aCachedScanDoesNotShowANodeThatHasChangedAndLeftTheCache() {
        scanFrom(5000);
        scanFrom(5000);
        store.put(item(5000), "v", "changed");
        Background.until(() -> statistic("history.bytes") == 0);

        for (int i = 0; i < 5000; i++) {
            store.get(item(i)).exists();
            store.get(item(i)).exists();
            store.children(Fqn.of("t"), item(5001).name(), item(5002).name()).count();
        }

        Object seen = store.read(tx -> tx.children(Fqn.of("t"), item(5000).name(), null)
                .iterator()
                .next()
                .get("v"));
        assertThat(seen).isEqualTo("changed");
    }

    @Test
    void aFirstMissDoesNotShowARemovalThatIsStoredAndNotPublished() {
        Gate reading = new Gate();
        Gate stored = new Gate();
        storage.beforeRead = reading;
        storage.afterCommit = stored;
        Background<Boolean> reader = Background.call(() -> store.get(COLD).exists());
        reading.awaitArrival();
        Background<?> remover = Background.run(() -> store.remove(COLD));
        stored.awaitArrival();
        reading.open();

        assertThat(reader.join()).isTrue();
        stored.open();
        remover.join();
    }

    private void scanFrom(int number) {
        assertThat(store.children(Fqn.of("t"), item(number).name(), null)
                        .iterator()
                        .next()
                        .path())
                .isEqualTo(item(number));
    }

    private long statistic(String name) {
        return store.statistics().get(name);
    }

    private static Fqn item(int number) {
        return Fqn.of("t", "n" + number);
    }

    private static Storage filledStorage() {
        Storage storage = new MemoryStorage();
        try (MvccStore writer = Stores.on(storage)) {
            writer.update(tx -> IntStream.range(0, 10_000).forEach(i -> tx.put(item(i), "v", TEXT)));
            writer.put(COLD, "v", 1);
        }
        return storage;
    }
}
