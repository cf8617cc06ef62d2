package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Ancestors that a deeper put creates, beside rules and beside others' removals. */
class ImpliedAncestorsTest {
    private static final Fqn ORDERS = path("/orders");
    private static final Fqn ORDER = path("/orders/o1");

    @AutoClose
    private final MvccStore store = Stores.inMemory();

    private final List<String> removedRules = new ArrayList<>();

    /** Keeps the number of orders in the writer's transaction, as a trigger would, in one node for each call. */
    @BeforeEach
    void countOrders() {
        store.intercept("count", new RuleInterceptor() {
            private final AtomicInteger calls = new AtomicInteger();

            @Override
            public void afterWrite(Transaction tx, String rule, Change change) {
                int delta = (change.before() == null ? 1 : 0) - (change.after() == null ? 1 : 0);
                tx.put(path("/deltas/" + calls.incrementAndGet()), "delta", delta);
            }

            @Override
            public void ruleRemoved(Transaction tx, String rule) {
                removedRules.add(rule);
            }
        });
    }

    @Test
    void aRuleHearsOfAnImpliedCreationOnce() {
        addRule();
        store.update(tx -> {
            tx.put(ORDER.child("line1"), "sku", "x");
            tx.put(ORDER.child("line2"), "sku", "y");
            tx.put(ORDER, "customer", "ann");
        });
        assertThat(counted()).isOne();

        store.remove(ORDER);
        assertThat(counted()).isZero();
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void rivalCreatorsOfOneAncestorAreCountedOnce(Isolation isolation) {
        addRule();
        Transaction first = store.begin(isolation);
        first.put(ORDER.child("line1"), "sku", "x");
        Background<?> second = Background.run(
                        () -> store.update(isolation, tx -> tx.put(ORDER.child("line2"), "sku", "y")))
                .untilParked();
        first.commit();
        second.join();

        assertThat(counted()).isOne();
        assertThat(store.children(ORDER).count()).isEqualTo(2);
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void anAncestorThatIsRemovedMeanwhileIsNotCreatedAgainUnheard(Isolation isolation) {
        addRule();
        store.put(ORDER, "customer", "ann");

        withOneInterruption(isolation, tx -> tx.put(ORDER.child("line1"), "sku", "x"), () -> store.remove(ORDER));

        assertThat(store.get(ORDER).exists()).isTrue();
        assertThat(counted()).isOne();
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void aRuleThatIsAddedMeanwhileHearsOfAnImpliedCreation(Isolation isolation) {
        withOneInterruption(isolation, tx -> tx.put(ORDER.child("line1"), "sku", "x"), this::addRule);

        assertThat(counted()).isOne();
    }

    @Test
    void aTransactionThatRemovesARuleCreatesAncestorsFreely() {
        addRule();
        try (Transaction tx = store.begin()) {
            tx.rules().remove("count", "orders");
            tx.put(ORDER.child("line1"), "sku", "x");
            tx.commit();
        }

        assertThat(counted()).isZero();
        assertThat(removedRules).isEmpty();
    }

    @Test
    void aRuleThatATransactionAddsAfterItsOwnImpliedCreationDoesNotFailIt() {
        try (Transaction tx = store.begin()) {
            tx.put(ORDER.child("line1"), "sku", "x");
            tx.rules().put("count", "orders", ORDERS);
            tx.commit();
        }

        assertThat(store.get(ORDER).exists()).isTrue();
    }

    @Test
    void aRuleThatHeardOfAWriteIsToldIfItIsRemovedBeforeTheCommit() {
        addRule();
        try (Transaction heard = store.begin();
                Transaction unheard = store.begin()) {
            heard.put(ORDER, "customer", "ann");
            unheard.put(path("/elsewhere"), "v", 1);
            store.update(tx -> tx.rules().remove("count", "orders"));
            heard.commit();
            unheard.commit();
        }

        assertThat(removedRules).containsExactly("orders");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/cart", "/cart/box"})
    void aRemovalTakesOwnNodesAlongThoughAnotherHasRemovedTheirAncestor(String removedByOther) {
        store.put(path("/cart/box"), "v", 1);
        try (Transaction tx = store.begin(Isolation.READ_COMMITTED)) {
            tx.put(path("/cart/box/item"), "v", 1);
            store.remove(path(removedByOther));
            assertThat(Stores.paths(tx)).containsExactly("/cart", "/cart/box", "/cart/box/item");

            assertThat(tx.remove(path("/cart"))).isTrue();
            tx.commit();
        }

        assertThat(Stores.paths(store)).isEmpty();
    }

    @Test
    void aMoveTakesOwnNodesAlongThoughAnotherHasRemovedTheirAncestor() {
        store.put(path("/cart/box"), "v", 1);
        try (Transaction tx = store.begin(Isolation.READ_COMMITTED)) {
            tx.put(path("/cart/box/item"), "v", 1);
            store.remove(path("/cart/box"));
            tx.move(path("/cart"), path("/order"));
            tx.commit();
        }

        assertThat(Stores.paths(store)).containsExactly("/order", "/order/box", "/order/box/item");
    }

    @Test
    void aRuleThatSetsItselfOffIsNamed() {
        store.intercept("echo", (tx, rule, change) -> tx.put(change.path(), "v", 1));
        store.update(tx -> tx.rules().put("echo", "again", ORDERS));

        assertThatThrownBy(() -> store.put(ORDER, "v", 1))
                .hasMessage("the echo 'again' sets itself off more than 32 levels deep");
    }

    private void withOneInterruption(Isolation isolation, Consumer<Transaction> work, Runnable beforeFirstCommit) {
        AtomicBoolean first = new AtomicBoolean(true);
        store.update(isolation, tx -> {
            work.accept(tx);
            if (first.getAndSet(false)) {
                beforeFirstCommit.run();
            }
        });
    }

    private void addRule() {
        store.update(tx -> tx.rules().put("count", "orders", ORDERS));
    }

    private long counted() {
        return store.children(path("/deltas")).stream()
                .mapToLong(node -> node.getLong("delta"))
                .sum();
    }
}
