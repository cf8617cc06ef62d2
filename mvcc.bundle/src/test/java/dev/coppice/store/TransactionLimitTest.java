package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The limit counts what a transaction really holds, and whatever was put in can be taken out. */
class TransactionLimitTest {
    private static final Fqn A = path("/a");

    @AutoClose
    private final MvccStore store = Stores.inMemory("transactionLimit=64k");

    @Test
    void pendingAddsCountTowardsTheLimitOnceForEachAttribute() {
        try (Transaction tx = store.begin()) {
            IntStream.range(0, 5000).forEach(i -> tx.add(A, "n", 1));

            assertThatThrownBy(() -> IntStream.range(0, 5000).forEach(i -> tx.add(A.child("n" + i), "n", 1)))
                    .hasMessageContaining("transactionLimit");
        }
    }

    @Test
    void overwritesCostNothingAfterAtomicallyHasReturnedOrThrown() {
        store.update(tx -> {
            tx.atomically(same -> 1);
            assertThatThrownBy(() -> tx.atomically(same -> tx.get(A).getLong("n")))
                    .isInstanceOf(NotFoundException.class);
            overwrite(tx, 5000);
        });

        assertThat(store.get(A).getLong("n")).isEqualTo(5000);
    }

    @Test
    void aSavepointKeepsOneOldStateOfANodeHoweverOftenThatIsOverwritten() {
        store.update(tx -> {
            tx.put(A, "n", -1);
            Savepoint start = tx.savepoint();
            for (int round = 0; round < 2; round++) {
                overwrite(tx, 5000);
                for (int i = 0; i < 5000; i++) {
                    tx.atomically(same -> overwrite(tx, 2));
                }
                tx.rollback(start);
                assertThat(tx.get(A).getLong("n")).isEqualTo(-1);
            }
        });
    }

    @Test
    void aSavepointThatWasMadeInsideAtomicallyOutlivesIt() {
        store.update(tx -> {
            Savepoint inner = tx.atomically(same -> {
                overwrite(tx, 3);
                Savepoint savepoint = tx.savepoint();
                overwrite(tx, 5);
                return savepoint;
            });
            overwrite(tx, 7);
            tx.rollback(inner);
        });

        assertThat(store.get(A).getLong("n")).isEqualTo(3);
    }

    @Test
    void aRehearsalLeavesItsMemoryToTheRealRun() {
        long memoryForWrites = Runtime.getRuntime().maxMemory() / 3;
        store.configure(Stores.settings("transactionLimit=" + memoryForWrites));
        // A long path counts in full for each child, although they share it, so the test itself needs little memory.
        Fqn parent = Fqn.of(Collections.nCopies(100, "x".repeat(4000)).toArray(String[]::new));
        store.put(parent, Map.of());
        long children = memoryForWrites * 6 / 10 / parent.length();

        store.serialize(tx -> {
            Savepoint start = tx.savepoint();
            LongStream.range(0, children).forEach(i -> tx.put(parent.child("n" + i), "v", i));
            tx.rollback(start);
        });

        assertThat(store.statistics()).containsEntry("retries", 0L);
    }

    @Test
    void locksCountAgainstTheLimit() {
        try (Transaction tx = store.begin()) {
            assertThatThrownBy(() -> IntStream.range(0, 5000).forEach(i -> tx.getForUpdate(A.child("n" + i))))
                    .hasMessageContaining("store.transactionLimit");
        }
    }

    @Test
    void aSubtreeThatIsTooLargeToRemoveAtOnceIsRemovedInBatchesLeavesFirst() {
        fill();
        store.put(path("/a0/kept"), "v", 1);
        assertThatThrownBy(() -> store.remove(A))
                .hasMessageContainingAll("store.transactionLimit", "removeInBatches", "store:rm --in-batches");
        List<Long> reports = new ArrayList<>();

        long removed = store.removeInBatches(A, (done, total) -> {
            reports.add(done);
            assertThat(store.check().problems()).isEmpty();
        });

        assertThat(removed).isEqualTo(1011);
        assertThat(reports).hasSizeGreaterThan(3).isSorted().endsWith(1011L);
        assertThat(Stores.paths(store)).containsExactly("/a0", "/a0/kept");
        assertThat(store.removeInBatches(A, Progress.NONE)).isZero();
    }

    @Test
    void aRemovalInBatchesThatIsCutOffIsFinishedByTheNext() {
        fill();
        assertThatThrownBy(() -> store.removeInBatches(A, (done, total) -> {
                    throw new IllegalStateException("cut off");
                }))
                .hasMessage("cut off");
        long left = store.walk(A).count();

        assertThat(left).isBetween(1L, 1010L);
        assertThat(store.removeInBatches(A, Progress.NONE)).isEqualTo(left);
    }

    @Test
    void aRemovalInBatchesTakesAlongWhatIsCreatedBelowTheLevelItHasReached() {
        fill();
        store.removeInBatches(A, (done, total) -> {
            if (done == 1000) {
                store.put(path("/a/g3/late/deeper"), "v", 1);
            }
        });

        assertThat(Stores.paths(store)).isEmpty();
        assertThat(store.check().nodes()).isZero();
    }

    @Test
    void aRemovalInBatchesPassesOnTheRefusalOfOneNode() {
        fill();
        store.intercept((tx, change) -> {
            if (change.path().equals(path("/a/g5/n5"))) {
                throw new StoreException("this one stays");
            }
        });

        assertThatThrownBy(() -> store.removeInBatches(A, Progress.NONE)).hasMessage("this one stays");
        assertThat(store.get(path("/a/g5/n5")).exists()).isTrue();
    }

    @Test
    void aBackupRestoresUnderTheLimitThatItsDataWasWrittenUnder(@TempDir Path folder) {
        fill();
        store.backup(folder.resolve("backup"));
        try (MvccStore restored = Stores.inMemory("transactionLimit=64k")) {
            restored.restore(folder.resolve("backup"));

            assertThat(Stores.contents(restored)).isEqualTo(Stores.contents(store));
        }
    }

    @Test
    void workThatFindsTheMemoryForWritesTakenWaitsForItAndRunsOnceMore() {
        long memoryForWrites = Runtime.getRuntime().maxMemory() / 3;
        store.configure(Stores.settings("transactionLimit=" + memoryForWrites));
        Fqn parent = Fqn.of(Collections.nCopies(100, "x".repeat(4000)).toArray(String[]::new));
        store.put(parent, Map.of());
        long children = memoryForWrites * 6 / 10 / parent.length();
        Transaction holder = store.begin();
        LongStream.range(0, children).forEach(i -> holder.put(parent.child("held" + i), "v", i));

        Background<?> second = Background.run(() -> store.update(tx -> {
                    LongStream.range(0, children).forEach(i -> tx.put(parent.child("n" + i), "v", i));
                    tx.rollback();
                }))
                .untilParked();
        holder.rollback();
        second.join();

        assertThat(store.statistics()).containsEntry("retries", 1L);
    }

    @Test
    void aValueThatIsTooLargeIsRefusedAndCostsNothingAfterwards() {
        store.update(tx -> {
            for (int i = 0; i < 3; i++) {
                assertThatThrownBy(() -> tx.put(A, "v", new byte[70_000]))
                        .hasMessageContaining("store.transactionLimit");
            }
            tx.put(A, "v", new byte[50_000]);
        });

        assertThat(store.get(A).getBytes("v")).hasSize(50_000);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aNodeCannotGrowPastItsLimitByFurtherAttributes(int attributes) {
        try (MvccStore roomy = Stores.inMemory()) {
            roomy.put(A, "first", new byte[Tree.MAX_NODE_BYTES - 100]);
            Map<String, byte[]> more = IntStream.range(0, attributes)
                    .boxed()
                    .collect(Collectors.toMap(i -> "more" + i, i -> new byte[200]));

            assertThatThrownBy(() -> roomy.put(A, more)).hasMessageContaining("spread them over children");
        }
    }

    @Test
    void goingBackToASavepointEndsThoseMadeAfterIt() {
        try (Transaction tx = store.begin()) {
            Savepoint first = tx.savepoint();
            Savepoint second = tx.savepoint();
            tx.rollback(first);

            assertThatThrownBy(() -> tx.rollback(second)).isInstanceOf(IllegalArgumentException.class);
        }
    }

    @Test
    void aReadOnlyStoreRefusesEveryChangeAndStillReads() {
        MemoryStorage storage = new MemoryStorage();
        try (MvccStore writable = Stores.on(storage)) {
            writable.put(A, "n", 1);
        }
        try (MvccStore readOnly = Stores.on(storage, "readOnly=true")) {
            readOnly.configure(Stores.settings("readOnly=false"));
            List<Runnable> changes = List.of(
                    () -> readOnly.put(A, "n", 2),
                    () -> readOnly.replace(A, Map.of()),
                    () -> readOnly.removeAttribute(A, "n"),
                    () -> readOnly.remove(A),
                    () -> readOnly.move(A, path("/b")),
                    () -> readOnly.removeInBatches(A, Progress.NONE),
                    () -> readOnly.compact(Progress.NONE),
                    () -> readOnly.restore(Path.of("unread")));

            changes.forEach(change -> assertThatThrownBy(change::run).hasMessageContaining("read-only"));
            assertThat(readOnly.<Long>compute(
                            tx -> tx.atomically(same -> tx.get(A).getLong("n"))))
                    .isOne();
        }
    }

    private static int overwrite(Transaction tx, int times) {
        for (int i = 1; i <= times; i++) {
            tx.put(A, "n", i);
        }
        return times;
    }

    private void fill() {
        for (int i = 0; i < 1000; i++) {
            store.put(path("/a/g" + i % 10 + "/n" + i), "v", i);
        }
    }
}
