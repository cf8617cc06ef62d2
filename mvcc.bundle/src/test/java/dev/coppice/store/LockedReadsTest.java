package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class LockedReadsTest {
    private static final Fqn COUNTER = path("/counter");

    static Stream<Arguments> everySetting() {
        return Arrays.stream(Isolation.values())
                .flatMap(isolation ->
                        Stream.of("reject", "accept").map(writeSkew -> Arguments.of(isolation, writeSkew)));
    }

    @ParameterizedTest
    @MethodSource("everySetting")
    void getForUpdateNeverLosesAnIncrement(Isolation isolation, String writeSkew) {
        try (MvccStore store = Stores.inMemory("writeSkew=" + writeSkew)) {
            store.put(COUNTER, "n", 0);
            AtomicBoolean first = new AtomicBoolean(true);

            store.update(isolation, tx -> {
                tx.get(COUNTER).getLong("n");
                if (first.getAndSet(false)) {
                    store.put(COUNTER, "n", 1);
                }
                tx.put(COUNTER, "n", tx.getForUpdate(COUNTER).getLong("n") + 1);
            });

            assertThat(store.get(COUNTER).getLong("n")).isEqualTo(2);
        }
    }

    @ParameterizedTest
    @MethodSource("everySetting")
    void getForUpdateNeverShowsARemovedNode(Isolation isolation, String writeSkew) {
        try (MvccStore store = Stores.inMemory("writeSkew=" + writeSkew)) {
            store.put(COUNTER, "n", 0);

            AtomicBoolean first = new AtomicBoolean(true);

            boolean exists = store.compute(isolation, tx -> {
                tx.root();
                if (first.getAndSet(false)) {
                    store.remove(COUNTER);
                }
                return tx.getForUpdate(COUNTER).exists();
            });

            assertThat(exists).isFalse();
        }
    }

    @Test
    void aNodesSnapshotKeepsItsVersionAfterWritesAndAfterItsTransaction() {
        try (MvccStore store = Stores.inMemory()) {
            store.put(COUNTER, "n", 1);
            Node fixed = store.compute(
                    Isolation.READ_COMMITTED, tx -> tx.get(COUNTER).snapshot());
            store.remove(COUNTER);

            assertThat(fixed.getLong("n")).isOne();
            assertThat(fixed.version()).isOne();
        }
    }

    @Test
    void anAbortedTransactionIsRolledBackAndItsWorkRunsAgain() {
        try (MvccStore store = Stores.inMemory()) {
            AtomicInteger attempts = new AtomicInteger();
            store.update(tx -> {
                tx.put(COUNTER, "attempt" + attempts.incrementAndGet(), true);
                if (attempts.get() == 1) {
                    throw tx.abort("on purpose");
                }
            });
            Transaction committed = store.begin();
            committed.commit();

            assertThat(store.get(COUNTER).attributes()).containsOnlyKeys("attempt2");
            assertThatThrownBy(() -> committed.abort("too late")).isInstanceOf(TransactionEndedException.class);
        }
    }
}
