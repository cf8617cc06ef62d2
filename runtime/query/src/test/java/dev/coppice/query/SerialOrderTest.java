package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever the interleaving of definitions and open transactions, the outcome is that of some serial order. */
@ParameterizedClass
@ValueSource(strings = {"locking", "versioned"})
class SerialOrderTest extends QueryFixture {
    private static final Definition.Trigger NO_DEBT =
            new Definition.Trigger("guard", TOP, "if (after.v < 0) fail('no debt')");
    private static final Definition.Trigger LOG =
            new Definition.Trigger("log", TOP, "put(child('/log', name), 'v', 1)");
    private static final Fqn ROW = TOP.child("a");

    @Parameter
    String strategy;

    @BeforeEach
    void selectStrategy() {
        registry.strategies().select(strategy);
    }

    @ParameterizedTest(name = "{0}")
    @EnumSource
    void aWriteFromBeforeATriggerWasCreatedDoesNotEscapeIt(Isolation level) {
        assertConflictsWith(level, () -> queries.create(NO_DEBT));
    }

    @ParameterizedTest(name = "{0}")
    @EnumSource
    void aWriteThatPassedTheOldTriggerDoesNotEscapeTheNewOne(Isolation level) {
        queries.create(new Definition.Trigger("guard", TOP, "true"));
        assertConflictsWith(level, () -> queries.alter(NO_DEBT));
    }

    @ParameterizedTest(name = "{0}")
    @EnumSource
    void aWriteDoesNotEscapeAChangeOfAFunctionThatItsTriggerUsesIndirectly(Isolation level) {
        queries.create(function("floor", "-1000"));
        queries.create(function("allowed", "x >= floor()", "x"));
        queries.create(new Definition.Trigger("guard", TOP, "if (!allowed(after.v)) fail('no debt')"));
        assertConflictsWith(level, () -> queries.alter(function("floor", "0")));
    }

    @ParameterizedTest(name = "{0}")
    @EnumSource
    void theWritesOfADroppedTriggerAreNotCommittedAfterTheDrop(Isolation level) {
        queries.create(LOG);
        assertConflictsWith(level, () -> queries.drop("log", false));
    }

    @Test
    void aWriteDoesNotEscapeATriggerThatItsOwnTransactionThenDrops() {
        try (Transaction tx = store.begin()) {
            tx.put(ROW, "v", -100);
            queries.create(NO_DEBT);
            assertThatThrownBy(() -> queries.in(tx).drop("guard", false)).isInstanceOf(ConflictException.class);
        }
    }

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"create", "alter", "drop"})
    void aTransactionThatChangesATriggerDoesNotRecreateARemovedChildUnheard(String change) {
        put("a", 1);
        if (!change.equals("create")) {
            queries.create(LOG);
        }
        try (Transaction tx = store.begin()) {
            if (change.equals("create")) {
                queries.in(tx).create(LOG);
            }
            tx.put(ROW.child("line"), "v", 1);
            store.remove(ROW);
            if (change.equals("alter")) {
                queries.in(tx).alter(LOG);
            } else if (change.equals("drop")) {
                queries.in(tx).drop("log", false);
            }
            assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        }
    }

    @Test
    void updateRunsAgainUnderTheNewTriggerWhichFiresOnce() {
        AtomicInteger attempts = new AtomicInteger();
        store.update(tx -> {
            tx.put(ROW, "v", 1);
            if (attempts.incrementAndGet() == 1) {
                queries.create(new Definition.Trigger("counter", TOP, "put('/n', 'v', (get('/n', 'v') ?? 0) + 1)"));
            }
        });
        assertThat(attempts).hasValue(2);
        assertThat(store.get(Fqn.of("n")).getLong("v")).isOne();
    }

    @Test
    void aTriggerOnAnotherParentAndAnIndexLeaveAnOpenWriterAlone() {
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            tx.put(ROW, "v", queries.in(tx).count(where("v == 5")));
            queries.create(new Definition.Trigger("elsewhere", Fqn.of("u"), "fail('never')"));
            queries.create(new Definition.Index("by_w", TOP, "w", false));
            tx.commit();
        }
        assertThat(store.get(ROW).getLong("v")).isZero();
    }

    @Test
    void withinOneTransactionATriggerAppliesFromItsCreationToItsDrop() {
        store.update(tx -> {
            tx.put(TOP.child("before"), "v", 1);
            queries.in(tx).create(LOG);
            tx.put(TOP.child("first"), "v", 1);
        });
        store.update(tx -> {
            tx.put(TOP.child("second"), "v", 1);
            queries.in(tx).drop("log", false);
            tx.put(TOP.child("after"), "v", 1);
        });
        assertThat(store.children(Fqn.of("log")).stream().map(Node::name)).containsExactly("first", "second");
    }

    @Test
    void anEditorWithAnOldSnapshotRunsTheTriggerThatIsInForce() {
        try (Transaction tx = store.begin(Isolation.REPEATABLE_READ)) {
            tx.root();
            queries.create(NO_DEBT);
            queries.in(tx).create(function("f", "1"));
            assertThatThrownBy(() -> tx.put(ROW, "v", -1)).hasMessageContaining("no debt");
        }
    }

    @Test
    void aTriggerHearsOnceOfAChildThatADeeperPutCreates() {
        queries.create(new Definition.Trigger(
                "counter", TOP, "if (before == null) put('/n', 'v', (get('/n', 'v') ?? 0) + 1)"));
        store.update(tx -> {
            tx.put(ROW.child("line"), "v", 1);
            tx.put(ROW, "v", 1);
        });
        assertThat(store.get(Fqn.of("n")).getLong("v")).isOne();
    }

    @ParameterizedTest(name = "{0}")
    @EnumSource(names = {"REPEATABLE_READ", "SERIALIZABLE"})
    void aSnapshotUsesTheDefinitionsThatBelongToItsData(Isolation level) {
        put("a", 1);
        queries.create(function("unit", "1"));
        queries.create(new Definition.View("units", "/t", "v == unit()"));
        try (Transaction reader = store.begin(level)) {
            reader.root();
            store.update(tx -> {
                tx.put(ROW, "v", 100);
                queries.in(tx).alter(function("unit", "100"));
            });
            assertThat(queries.in(reader).call("unit")).isEqualTo(1L);
            assertThat(queries.in(reader).count(Query.from("units"))).isOne();
            queries.drop("unit", true);
            assertThat(queries.in(reader).count(Query.from("units"))).isOne();
        }
    }

    @Test
    void aSerializableWriterConflictsWithAChangeOfAFunctionThatItCalled() {
        queries.create(function("f", "1"));
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            tx.put(ROW, "v", queries.in(tx).call("f"));
            queries.alter(function("f", "2"));
            assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        }
    }

    @Test
    void aSerializableReaderOfADroppedIndexStillConflictsWithARowInItsRange() {
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            tx.put(Fqn.of("count"), "v", queries.in(tx).count(where("v == 1")));
            queries.drop("by_v", false);
            put("a", 1);
            assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        }
    }

    @Test
    void aValueThatATransactionFreedBeforeAUniqueIndexIsNotRefusedToIt() {
        put("a", 1);
        try (Transaction tx = store.begin()) {
            tx.remove(ROW);
            queries.create(new Definition.Index("by_v", TOP, "v", true));
            tx.put(TOP.child("b"), "v", 1);
            tx.commit();
        }
        assertThat(names(queries, where("v == 1"))).containsExactly("b");
        assertThat(store.check().problems()).isEmpty();
    }

    @Test
    void aUniqueIndexIsEnforcedBetweenItsCommitAndItsBuild() {
        put("a", 1);
        List<String> refusals = new ArrayList<>();
        store.update(tx -> {
            // Participants hear of the commit in the order of their enlistment, so this one comes before the build.
            tx.enlist(committed -> {
                try {
                    put("b", 1);
                } catch (QueryException refused) {
                    refusals.add(refused.getMessage());
                }
            });
            queries.in(tx).create(new Definition.Index("by_v", TOP, "v", true));
        });
        assertThat(refusals).singleElement().asString().contains("unique index");
        assertThat(queries.definitions()).singleElement().matches(DefinitionInfo::isReady);
    }

    private void assertConflictsWith(Isolation level, Runnable change) {
        try (Transaction tx = store.begin(level)) {
            tx.put(ROW, "v", -100);
            change.run();
            assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class).hasMessageContaining("the trigger");
        }
        assertThat(store.get(ROW).exists()).isFalse();
    }
}
