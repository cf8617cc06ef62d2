package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The calls that an index relies on, as a rule's interceptor gets them. */
class RuleProtocolTest {
    private static final Fqn PARENT = path("/parent");

    private final List<String> calls = new ArrayList<>();

    @AutoClose
    private final MvccStore store = Stores.inMemory();

    @BeforeEach
    void enforceTwoKinds() {
        store.intercept("trigger", recorder(false));
        store.intercept("index", recorder(true));
        store.put(PARENT, Map.of());
    }

    @Test
    void rulesThatRunFirstHearOfAllChangesOfAnOperationBeforeAnyOtherRule() {
        store.put(PARENT.child("a"), "v", 1);
        store.update(tx -> {
            tx.rules().put("trigger", "t", PARENT);
            tx.rules().put("index", "i", PARENT);
        });

        store.move(PARENT.child("a"), PARENT.child("b"));

        assertThat(calls).containsExactly("i a", "i b", "t a", "t b");
    }

    @Test
    void aRuleHasSeenAllWritesOnlyIfItWasInForceBeforeTheFirst() {
        try (Transaction early = store.begin();
                Transaction late = store.begin()) {
            early.put(PARENT.child("a"), "v", 1);
            store.update(tx -> tx.rules().put("index", "i", PARENT));
            late.put(PARENT.child("b"), "v", 1);

            assertThat(early.rules().hasSeenAllWrites("index", "i")).isFalse();
            assertThat(late.rules().hasSeenAllWrites("index", "i")).isTrue();
            assertThat(late.rules().hasSeenAllWrites("index", "other")).isFalse();
        }
    }

    @Test
    void aRuleThatHeardOfAWriteIsToldAtTheCommitIfItHasBeenRemoved() {
        store.update(tx -> tx.rules().put("index", "i", PARENT));
        try (Transaction writer = store.begin()) {
            writer.put(PARENT.child("a"), "v", 1);
            store.update(tx -> tx.rules().remove("index", "i"));

            writer.commit();
        }

        assertThat(calls).containsExactly("i a", "i is removed");
    }

    @Test
    void aRuleHearsOfPendingAddsBeforeItsHiddenNodesAreScanned() {
        store.update(tx -> tx.rules().put("index", "i", PARENT));
        try (Transaction adder = store.begin()) {
            adder.add(path("/unwatched"), "n", 1);
            adder.add(PARENT.child("a"), "n", 1);
            assertThat(calls).isEmpty();

            assertThat(adder.children(Store.HIDDEN.child("entries"))).isEmpty();

            assertThat(calls).containsExactly("i a");
        }
    }

    @Test
    void aRuleHearsOfTheWritesOfTheTransactionThatAddsIt() {
        store.update(tx -> {
            tx.rules().put("index", "i", PARENT);
            tx.put(PARENT.child("a"), "v", 1);
            tx.put(path("/parent/implied/below"), "v", 1);
        });

        assertThat(calls).containsExactly("i a", "i implied");
    }

    @Test
    void writesUnderARuleAreRefusedOnceItsInterceptorIsGone() {
        Registration registration = store.intercept("audit", recorder(false));
        store.update(tx -> tx.rules().put("audit", "a", PARENT));

        registration.close();

        assertThatThrownBy(() -> store.put(PARENT.child("a"), "v", 1)).hasMessageContaining("is not running");
    }

    @Test
    void everyKindHearsOfARestore(@TempDir Path folder) {
        store.backup(folder.resolve("backup"));
        store.remove(PARENT);

        store.restore(folder.resolve("backup"));

        assertThat(calls).containsExactly("restored", "restored");
    }

    private RuleInterceptor recorder(boolean first) {
        return new RuleInterceptor() {
            @Override
            public void afterWrite(Transaction tx, String rule, Change change) {
                calls.add(rule + " " + change.path().name());
            }

            @Override
            public void ruleRemoved(Transaction tx, String rule) {
                calls.add(rule + " is removed");
            }

            @Override
            public void restored() {
                calls.add("restored");
            }

            @Override
            public boolean runsFirst() {
                return first;
            }
        };
    }
}
