package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.Stores;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a listener writes is not lost to a close, or to somebody else's commit. */
class ListenerWritesTest {
    private static final Fqn ORDERS = path("/orders");
    private static final Fqn OUTBOX = path("/outbox");

    private final MemoryStorage storage = new MemoryStorage();
    private final Gate firstCall = new Gate();

    @AutoClose
    private final MvccStore store = Stores.on(storage);

    @ParameterizedTest
    @ValueSource(strings = {"/orders/bulk", "/catalog"})
    void aListenersWriteIsNotRefusedForSomebodyElsesLargeCommit(String target) {
        copyOrdersToOutbox();
        store.listen(OUTBOX, (commit, changes) -> {});
        store.put(ORDERS.child("first"), "n", 1);
        firstCall.awaitArrival();
        store.update(tx -> {
            tx.put(ORDERS.child("second"), "n", 2);
            for (int i = 0; i < 3; i++) {
                tx.put(path(target).child("n" + i), "bytes", new byte[8 << 20]);
            }
        });
        firstCall.open();
        store.close();

        assertThat(storedInOutbox()).isEqualTo(2);
    }

    @Test
    void aListenerThatKeepsFeedingItselfIsRefusedInTheEnd() {
        store.configure(Stores.settings("transactionLimit=16m"));
        CompletableFuture<StoreException> refusal = new CompletableFuture<>();
        store.listen(ORDERS, (commit, changes) -> {
            try {
                for (int i = 0; !refusal.isDone(); i++) {
                    store.put(ORDERS.child("n" + i), "bytes", new byte[1 << 20]);
                }
            } catch (StoreException refused) {
                refusal.complete(refused);
            }
        });
        store.put(ORDERS, "v", 1);

        assertThat(refusal.join()).hasMessageContaining("more than 16m of their own commits");
    }

    @Test
    void aRulesInterceptorStaysUntilTheListenersHaveWritten() {
        Registration index = store.intercept("index", (tx, rule, change) -> {});
        store.update(tx -> tx.rules().put("index", "byCommit", OUTBOX));
        copyOrdersToOutbox();
        store.put(ORDERS.child("a"), "n", 1);
        store.put(ORDERS.child("b"), "n", 1);
        firstCall.awaitArrival();

        Background<?> stopping = Background.run(index::close).untilParked();
        firstCall.open();
        stopping.join();

        assertThat(storedInOutbox()).isEqualTo(2);
    }

    @Test
    void closingRollsBackATransactionThatAListenerWaitsFor() {
        Transaction leftOpen = store.begin();
        leftOpen.put(OUTBOX.child("1"), "v", 0);
        copyOrdersToOutbox();
        firstCall.open();
        store.put(ORDERS.child("a"), "n", 1);

        store.close();

        assertThat(storedInOutbox()).isOne();
    }

    @Test
    void aCommitThatSlipsInWhileTheStoreClosesIsHeardToo() {
        copyOrdersToOutbox();
        store.put(ORDERS.child("a"), "n", 1);
        firstCall.awaitArrival();
        Background<?> closing = Background.run(store::close).untilParked();

        store.put(ORDERS.child("b"), "n", 1);
        firstCall.open();
        closing.join();

        assertThat(storedInOutbox()).isEqualTo(2);
    }

    @Test
    void closingWaitsForAChainOfListeners() {
        copyOrdersToOutbox();
        store.listen(OUTBOX, (commit, changes) -> store.put(path("/sent"), "last", commit));
        store.put(ORDERS.child("a"), "n", 1);
        firstCall.awaitArrival();
        Background<?> closing = Background.run(store::close).untilParked();
        firstCall.open();
        closing.join();

        assertThat(storage.read(path("/sent"))).isNotNull();
    }

    @Test
    void aWriterThatHoldsLocksWaitsForSlowListenersAfterItsCommit() {
        copyOrdersToOutbox();
        store.put(ORDERS.child("a"), "n", 1);
        firstCall.awaitArrival();
        store.put(ORDERS.child("b"), "bytes", new byte[9 << 20]);

        Background<?> writer = Background.run(() -> store.update(tx -> {
                    tx.put(OUTBOX.child("1"), "wantedByTheListener", true);
                    tx.put(ORDERS.child("c"), "n", 1);
                }))
                .untilParked();
        assertThat(store.get(ORDERS.child("c")).exists()).isTrue();
        firstCall.open();
        writer.join();
        store.close();

        assertThat(storedInOutbox()).isEqualTo(3);
    }

    private void copyOrdersToOutbox() {
        store.listen(ORDERS, (commit, changes) -> {
            firstCall.run();
            store.put(OUTBOX.child(Long.toString(commit)), "changes", changes.size());
        });
    }

    private int storedInOutbox() {
        return storage.scan(OUTBOX.child(""), OUTBOX.child("z"), 100).nodes().size();
    }
}
