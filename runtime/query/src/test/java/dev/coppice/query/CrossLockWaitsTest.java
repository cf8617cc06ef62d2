package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.prefetch.Results;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Waits that run through both the store's locks and the registry's. Any time-out would fail these tests. */
@ParameterizedClass
@ValueSource(strings = {"locking", "versioned"})
class CrossLockWaitsTest extends QueryFixture {
    private static final Fqn ROW = TOP.child("a");

    @Parameter
    String strategy;

    @BeforeEach
    void defineAFunction() {
        registry.strategies().select(strategy);
        queries.create(function("f", "1"));
    }

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"index", "trigger"})
    void aDropDoesNotComeBetweenTwoWriters(String kind) {
        queries.create(
                kind.equals("index")
                        ? new Definition.Index("rule", TOP, "v", true)
                        : new Definition.Trigger("rule", TOP, "put('/last', 'v', name)"));
        Background<Object> second;
        try (Transaction first = store.begin()) {
            first.put(ROW, "v", 1);
            second = Background.run(() -> put("b", 1)).untilParked();
            queries.drop("rule", false);
            first.put(TOP.child("c"), "v", 2);
        }
        second.join();
        assertThat(names(queries, where("v > 0"))).containsExactly("b");
    }

    @Test
    void aWriterRunsTheCommittedTriggerWhileAnEditorWaitsForIt() {
        queries.create(new Definition.Trigger("log", TOP, "put(child('/log', name), 'v', f())"));
        try (Transaction writer = store.begin();
                Transaction editor = store.begin()) {
            writer.put(Fqn.of("x"), "v", 1);
            queries.in(editor).alter(function("f", "2"));
            Background<Object> waiting =
                    Background.run(() -> editor.put(Fqn.of("x"), "v", 2)).untilParked();
            writer.put(ROW, "v", 1);
            writer.commit();
            waiting.join();
        }
        assertThat(store.get(Fqn.of("log", "a")).getLong("v")).isOne();
    }

    @Test
    void aReaderThatAnEditorWaitsForUsesTheCommittedDefinition() {
        try (Transaction reader = store.begin();
                Transaction editor = store.begin()) {
            reader.put(ROW, "v", 1);
            queries.in(editor).alter(function("f", "2"));
            Background<Long> count = Background.call(() -> queries.in(reader).count(where("v == f()")));
            Background.until(() -> count.isParked() || count.isDone());
            Background<Object> waiting = Background.run(() -> editor.put(ROW, "v", 2));
            assertThat(count.join()).isOne();
            reader.commit();
            waiting.join();
        }
    }

    @Test
    void anEditorThatBlocksTheEditorItWaitsForIsRunAgainByUpdate() {
        AtomicInteger attempts = new AtomicInteger();
        Background<Object> second;
        try (Transaction first = store.begin()) {
            queries.in(first).alter(function("f", "2"));
            second = Background.run(() -> store.update(tx -> {
                        attempts.incrementAndGet();
                        tx.put(ROW, "v", 3);
                        queries.in(tx).alter(function("f", "3"));
                    }))
                    .untilParked();
            first.put(ROW, "v", 2);
            first.commit();
        }
        second.join();
        assertThat(attempts).hasValueGreaterThan(1);
        assertThat(List.of(queries.call("f"), store.get(ROW).get("v"))).containsOnly(3L);
    }

    @Test
    void ofTwoEditorsThatWaitForEachOtherOneGetsAConflict() {
        queries.create(function("g", "1"));
        try (Transaction first = store.begin();
                Transaction second = store.begin()) {
            queries.in(first).alter(function("f", "2"));
            queries.in(second).alter(function("g", "3"));
            Background<Object> waiting = Background.run(() -> queries.in(first).alter(function("g", "2")))
                    .untilParked();
            assertThatThrownBy(() -> queries.in(second).alter(function("f", "3")))
                    .isInstanceOf(ConflictException.class)
                    .hasMessageContaining("deadlock");
            waiting.join();
        }
    }

    @Test
    void anEditorDoesNotWaitForAProcedureThatWaitsForIt() {
        queries.create(procedure("set", "put('/t/a', 'v', 1)"));
        Background<Object> call;
        try (Transaction editor = store.begin()) {
            editor.put(ROW, "v", 0);
            call = Background.call(() -> queries.call("set")).untilParked();
            Runnable drop = () -> queries.in(editor).drop("set", false);
            if (strategy.equals("locking")) {
                assertThatThrownBy(drop::run)
                        .isInstanceOf(ConflictException.class)
                        .hasMessageContaining("a call of 'set'");
            } else {
                drop.run();
            }
        }
        call.join();
        assertThat(store.get(ROW).getLong("v")).isOne();
    }

    @Test
    void anEditorThatKeepsGivingWayToAStatementEndsInAnErrorThatNamesIt() {
        registry.strategies().select("locking");
        registry.setTimeout(Duration.ofMillis(200));
        try (Statement statement = queries.prepare("report", where("f() > 0"))) {
            assertThatThrownBy(() -> store.update(Isolation.READ_COMMITTED, tx -> {
                        tx.put(ROW, "v", 1);
                        Background.run(() -> store.update(Isolation.READ_COMMITTED, rival -> rival.getForUpdate(ROW)))
                                .untilParked();
                        queries.in(tx).drop("f", false);
                    }))
                    .isInstanceOf(ObjectInUseException.class)
                    .hasMessageContaining("report");
        }
    }

    @Test
    void aChangeThatItsOwnTransactionsResultsBlockFailsAtOnce() {
        registry.strategies().select("locking");
        try (Transaction tx = store.begin();
                Results<Row> rows = queries.in(tx).select(where("f() > 0"))) {
            assertThatThrownBy(() -> queries.in(tx).drop("f", false)).hasMessageContaining("of this same");
        }
    }

    @Test
    void closingDoesNotWaitForAnOpenTransactionThatBlocksTheRemovalOfEntries() {
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        put("a", 1);
        try (Transaction tx = store.begin()) {
            tx.put(ROW, "v", 2);
            queries.drop("by_v", false);
            Background.until(tx::isBlockingOthers);
            engine.close();
            assertThat(store.transactions()).hasSize(1);
        }
    }
}
