package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a store refuses once it is closed or read-only, and a transaction once it has ended. */
class RefusalsTest {
    private static final Fqn A = path("/a");

    @Test
    void aClosedStoreRefusesEveryUse() {
        MvccStore store = Stores.inMemory();
        store.close();

        assertThat(List.<ThrowingCallable>of(
                        store::check,
                        store::begin,
                        store::refresh,
                        () -> store.preload(List.of(A)),
                        () -> store.preloadForWrites(Map.of(A, Map.of())),
                        () -> store.listen(A, (commit, changes) -> {}),
                        () -> store.intercept((tx, change) -> {}),
                        () -> store.intercept("kind", (tx, rule, change) -> {}),
                        () -> store.compact(Progress.NONE),
                        () -> store.nextName("s")))
                .allSatisfy(use -> assertThatThrownBy(use).hasMessage("the store is closed"));
    }

    @Test
    void aReadOnlyStoreRefusesMaintenanceThatWrites() {
        try (MvccStore store = Stores.inMemory("readOnly=true")) {
            assertThat(List.<ThrowingCallable>of(
                            () -> store.removeInBatches(A, Progress.NONE),
                            () -> store.compact(Progress.NONE),
                            () -> store.restore(Path.of("absent"))))
                    .allSatisfy(use -> assertThatThrownBy(use).hasMessageStartingWith("the store is read-only"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTransactionThatIsEndedDuringAReadDoesNotGetItsResult(boolean scans) {
        SteeredStorage storage = new SteeredStorage(new MemoryStorage());
        try (MvccStore store = Stores.on(storage)) {
            Transaction tx = store.begin(Isolation.REPEATABLE_READ);
            storage.beforeRead = () -> store.kill(tx.id());
            storage.beforeScan = storage.beforeRead;

            assertThatThrownBy(() -> {
                        if (scans) {
                            tx.children(A).count();
                        } else {
                            tx.get(A);
                        }
                    })
                    .hasMessageEndingWith("was killed");
        }
    }
}
