package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.prefetch.Results;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** The life of each kind of definition, under both metadata strategies. */
@ParameterizedClass
@ValueSource(strings = {"locking", "versioned"})
class DefinitionsTest extends QueryFixture {
    @Parameter
    String strategy;

    @BeforeEach
    void fill() {
        registry.strategies().select(strategy);
        IntStream.rangeClosed(1, 5).forEach(i -> put("n" + i, i));
    }

    @Test
    void alteringAViewChangesTheCachedProcedureThatUsesItAndSurvivesARestart() {
        queries.create(new Definition.View("big", "/t", "v > 1"));
        queries.create(new Definition.View("middle", "big", "v < 5"));
        queries.create(procedure("tally", "put('/sum', 'n', count('middle')); size(big())"));
        assertThat(queries.call("tally")).isEqualTo(4L);
        queries.alter(new Definition.View("big", "/t", "v > 3"));
        assertThat(queries.call("tally")).isEqualTo(2L);
        stop();
        start();
        assertThat(names(queries, Query.from("middle"))).containsExactly("n4");
        assertThat(store.children(Fqn.ROOT).stream().map(Node::name)).containsExactly("sum", "t");
    }

    @Test
    void aDroppedAndRecreatedFunctionIsTheNewOne() {
        queries.create(function("f", "x > 1", "x"));
        assertThat(queries.count(where("f(v)"))).isEqualTo(4);
        queries.drop("f", false);
        assertThatThrownBy(() -> queries.count(where("f(v)"))).hasMessageContaining("'f'");
        queries.create(function("f", "x > 4", "x"));
        assertThat(queries.count(where("f(v)"))).isEqualTo(1);
    }

    @Test
    void anUncommittedDefinitionIsUsedByNobodyElseAndRollbackRemovesIt() {
        try (Transaction tx = store.begin()) {
            queries.in(tx).create(function("f", "1"));
            Savepoint savepoint = tx.savepoint();
            queries.in(tx).create(function("g", "f() + 1"));
            assertThat(queries.in(tx).call("g")).isEqualTo(2L);
            assertThatThrownBy(() -> queries.call("f")).hasMessageContaining("no function");
            tx.rollback(savepoint);
            assertThat(registry.holders())
                    .singleElement()
                    .matches(holder -> holder.objects().size() == 1);
        }
        assertThat(queries.definitions()).isEmpty();
        assertThat(registry.holders()).isEmpty();
    }

    @Test
    void aCallWaitsForAnUncommittedChangeOrUsesTheOldVersion() {
        queries.create(function("f", "1"));
        try (Transaction tx = store.begin()) {
            queries.in(tx).alter(function("f", "2"));
            Background<Object> reader = Background.call(() -> queries.call("f"));
            Background.until(() -> strategy.equals("locking") ? reader.isParked() : reader.isDone());
            tx.commit();
            assertThat(reader.join()).isEqualTo(strategy.equals("locking") ? 2L : 1L);
        }
        assertThat(queries.call("f")).isEqualTo(2L);
    }

    @Test
    void aWriteWhoseTriggerIsReplacedWhileItRunsIsDoneAgainUnderTheNewOne() {
        Gate running = new Gate();
        engine.add(javaFunction("pause", arguments -> {
            running.run();
            return "old";
        }));
        queries.create(new Definition.Trigger("log", TOP, "put(child('/log', name), 'by', pause())"));
        Background<Object> writer = Background.run(() -> put("a", 1));
        running.awaitArrival();
        queries.alter(new Definition.Trigger("log", TOP, "put(child('/log', name), 'by', 'new')"));
        running.open();
        writer.join();
        assertThat(store.get(Fqn.of("log", "a")).get("by")).isEqualTo("new");
    }

    @Test
    void aTriggerRejectsAWriteWithAllItsEffectsAndCascadesAreBounded() {
        queries.create(new Definition.Trigger(
                "guard", TOP, "put('/seen', 'v', 1); if (after.v < before.v) fail('only upwards')"));
        assertThatThrownBy(() -> put("n5", 0))
                .isInstanceOf(QueryException.class)
                .hasMessageContainingAll("guard", "only upwards");
        assertThat(store.get(Fqn.of("seen")).exists()).isFalse();
        queries.alter(new Definition.Trigger("guard", TOP, "put(path, 'v', after.v + 1)"));
        assertThatThrownBy(() -> put("n5", 6)).hasMessageContaining("32 levels");
        assertThat(store.get(TOP.child("n5")).getLong("v")).isEqualTo(5);
    }

    @Test
    void aDefinitionThatFailsOrBreaksADependentLeavesTheOldOne() {
        queries.create(function("f", "x > 3", "x"));
        queries.create(new Definition.View("a", "/t", "f(v)"));
        queries.create(new Definition.View("b", "a", ""));
        assertThatThrownBy(() -> queries.alter(function("f", "x >", "x"))).hasMessageContaining("syntax");
        assertThatThrownBy(() -> queries.alter(function("f", "true"))).hasMessageContainingAll("view 'a'", "takes 0");
        assertThatThrownBy(() -> queries.alter(new Definition.View("a", "b", "")))
                .hasMessageContaining("their own source");
        assertThatThrownBy(() -> queries.drop("f", false)).hasMessageContaining("used by a");
        assertThat(queries.count(Query.from("b"))).isEqualTo(2);
        assertThat(queries.drop("f", true)).containsExactly("f", "a", "b");
    }

    @Test
    void aPreparedStatementBlocksAChangeOrFollowsIt() {
        queries.create(new Definition.View("big", "/t", "v > 1"));
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        Queries shell = queries.attach("shell");
        try (Statement statement = shell.prepare("report", Query.from("big").where("v < $most"))) {
            assertThat(statement.count(Map.of("most", 5))).isEqualTo(3);
            if (strategy.equals("locking")) {
                assertThatThrownBy(() -> shell.drop("big", false))
                        .isInstanceOf(ObjectInUseException.class)
                        .hasMessageContaining("report");
                assertThatThrownBy(() -> shell.drop("by_v", false)).isInstanceOf(ObjectInUseException.class);
                registry.kill(statement.id());
                assertThatThrownBy(() -> statement.count(Map.of("most", 5))).hasMessageContaining("killed");
            } else {
                shell.alter(new Definition.View("big", "/t", "v > 3"));
                assertThat(statement.count(Map.of("most", 5))).isEqualTo(1);
            }
        }
        shell.drop("big", false);
    }

    @Test
    void twoEditorsCannotEachCloseHalfACycleOfViews() {
        List.of("v1 /t", "v3 /t", "v2 v3", "v4 v1")
                .forEach(view -> queries.create(new Definition.View(view.substring(0, 2), view.substring(3), "")));
        try (Transaction first = store.begin()) {
            queries.in(first).alter(new Definition.View("v1", "v2", ""));
            Background<Object> second = Background.run(() -> queries.alter(new Definition.View("v3", "v4", "")))
                    .untilParked();
            first.commit();
            assertThatThrownBy(second::join).hasMessageContaining("their own source");
        }
    }

    @Test
    void aWriterThatAChangeWaitsForDoesNotQueueBehindIt() {
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        Background<Object> dropping;
        try (Transaction tx = store.begin();
                Results<Row> rows = queries.in(tx).select(where("v == 1"))) {
            Row row = rows.get(0);
            dropping = Background.run(() -> queries.drop("by_v", false));
            Background.until(() -> dropping.isParked() || dropping.isDone());
            tx.put(row.path(), "v", 9);
        }
        dropping.join();
    }

    @Test
    void aStatementMayBePreparedOnAViewOfItsOwnTransaction() {
        Statement statement;
        try (Transaction tx = store.begin()) {
            queries.in(tx).create(new Definition.View("big", "/t", "v > 1"));
            statement = queries.in(tx).prepare("report", Query.from("big"));
            assertThat(statement.in(tx).count(Map.of())).isEqualTo(4);
            tx.commit();
        }
        assertThat(statement.count(Map.of())).isEqualTo(4);
        statement.close();
    }

    @Test
    void replacingAJavaFunctionReachesEveryDependent() {
        QueryFunction old = javaFunction("least", arguments -> 1);
        engine.add(old);
        queries.create(new Definition.View("big", "/t", "v > least()"));
        assertThat(queries.count(Query.from("big"))).isEqualTo(4);
        engine.remove(old);
        assertThatThrownBy(() -> queries.count(Query.from("big"))).hasMessageContaining("'least'");
        engine.add(javaFunction("least", arguments -> 4));
        assertThat(queries.count(Query.from("big"))).isEqualTo(1);
    }

    @Test
    void sortedLimitedAndAbandonedResultsLeaveNothingOpen() {
        store.update(tx -> IntStream.range(0, 3000).forEach(i -> tx.put(TOP.child("x" + i), "w", i % 1500)));
        assertThat(names(queries, Query.from(TOP).orderByDescending("v").limit(6)))
                .containsExactly("n5", "n4", "n3", "n2", "n1", "x0");
        assertThat(names(queries, where("w >= 0"))).hasSize(3000).doesNotHaveDuplicates();
        assertThat(names(queries, where("w >= 0").limit(100))).hasSize(100);
        for (int i = 0; i < 1000; i++) {
            try (Results<Row> rows = queries.select(Query.from(TOP))) {
                assertThat(rows.get(0).name()).isEqualTo("n1");
            }
        }
        Background.until(() -> store.transactions().isEmpty());
        assertThat(registry.holders()).isEmpty();
    }
}
