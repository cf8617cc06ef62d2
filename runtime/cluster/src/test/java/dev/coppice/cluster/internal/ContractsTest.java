package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.lock.LockStrategy;
import dev.coppice.storage.IsolationContract;
import dev.coppice.storage.ModelContract;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageContract;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Schedule;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ContractsTest {
    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    private static Storage openStorage() {
        return SERVER.storage();
    }

    @Nested
    class Contract extends StorageContract {
        @Override
        protected Storage open() {
            return openStorage();
        }

        @Override
        protected Storage reopen(Storage storage) {
            storage.close();
            try {
                SERVER.checkpoint();
            } catch (SQLException failure) {
                throw new AssertionError(failure);
            }
            return open();
        }
    }

    @Nested
    class Model extends ModelContract {
        @Override
        protected Storage open() {
            return openStorage();
        }
    }

    static Stream<org.junit.jupiter.params.provider.Arguments> cells() {
        return IsolationContract.cells().stream()
                .filter(cell -> cell.get()[2].toString().equals("striped"));
    }

    @ParameterizedTest(name = "{0} at {1}")
    @MethodSource("cells")
    void isolationHoldsWithEachTransactionOnAnotherRuntime(
            String steps, Isolation level, LockStrategy localLocks, String outcome) {
        Map<String, Member> runtimes = new HashMap<>();
        Function<String, Store> storeOf =
                name -> runtimes.computeIfAbsent(name, same -> SERVER.member().withSharedLocks()).store;
        BiPredicate<String, Transaction> waits = (name, tx) ->
                SERVER.waitsForALock("% of " + runtimes.get(name).cluster.runtimeName());
        assertThat(new Schedule(storeOf, waits, level).run(steps)).isEqualTo(outcome);
    }
}
