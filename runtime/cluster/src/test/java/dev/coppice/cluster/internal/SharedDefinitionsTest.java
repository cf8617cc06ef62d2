package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Definitions that one runtime changes while another has a transaction open. */
class SharedDefinitionsTest {
    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    private static final Fqn TOP = Fqn.of("t");

    @Test
    void aWriteDoesNotEscapeATriggerThatAnotherRuntimeTightens() {
        Member writer = SERVER.member();
        writer.startQueries();
        Queries editor = SERVER.member().startQueries();
        editor.create(new Definition.Function("floor", List.of(), "-1000"));
        editor.create(new Definition.Trigger("guard", TOP, "if (after.v < floor()) fail('no debt')"));
        writer.store.refresh();
        try (Transaction tx = writer.store.begin()) {
            tx.put(TOP.child("a"), "v", -1);
            editor.alter(new Definition.Function("floor", List.of(), "0"));
            assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        }
        assertThatThrownBy(() -> writer.store.put(TOP.child("a"), "v", -1)).hasMessageContaining("no debt");
    }

    @Test
    void aWriterDoesNotWaitForATriggerThatAnotherRuntimeIsChanging() {
        Member writer = SERVER.member();
        writer.startQueries();
        Member other = SERVER.member();
        Queries editor = other.startQueries();
        editor.create(new Definition.Trigger("log", TOP, "put('/log', 'by', 'old')"));
        writer.store.refresh();
        try (Transaction tx = other.store.begin()) {
            editor.in(tx).alter(new Definition.Trigger("log", TOP, "put('/log', 'by', 'new')"));
            writer.store.put(TOP.child("a"), "v", 1);
        }
        assertThat(writer.store.get(Fqn.of("log")).get("by")).isEqualTo("old");
    }

    @Test
    void aReaderUsesTheCommittedDefinitionWhileItsEditorInAnotherRuntimeWaitsForIt() {
        Member here = SERVER.member().withSharedLocks();
        Queries queriesHere = here.startQueries();
        Member there = SERVER.member().withSharedLocks();
        Queries queriesThere = there.startQueries();
        queriesHere.create(new Definition.Function("f", List.of(), "1"));
        there.store.refresh();
        try (Transaction editor = here.store.begin();
                Transaction reader = there.store.begin()) {
            reader.put(TOP, "v", 1);
            queriesHere.in(editor).alter(new Definition.Function("f", List.of(), "2"));
            Background<Object> waiting = Background.run(() -> editor.put(TOP, "v", 2));
            assertThat(queriesThere.in(reader).call("f")).isEqualTo(1L);
            reader.commit();
            waiting.join();
        }
    }

    @Test
    void anEditorGivesWayToAnotherRuntimeThatWaitsForItsSharedLock() {
        Member here = SERVER.member().withSharedLocks();
        Queries queriesHere = here.startQueries();
        Member there = SERVER.member().withSharedLocks();
        Queries queriesThere = there.startQueries();
        queriesHere.create(new Definition.Function("f", List.of(), "1"));
        there.store.refresh();
        AtomicInteger attempts = new AtomicInteger();
        Background<Object> second;
        try (Transaction first = here.store.begin()) {
            queriesHere.in(first).alter(new Definition.Function("f", List.of(), "2"));
            second = Background.run(() -> there.store.update(tx -> {
                tx.put(TOP, "v", 3);
                attempts.incrementAndGet();
                queriesThere.in(tx).alter(new Definition.Function("f", List.of(), "3"));
            }));
            Background.until(() -> attempts.get() > 0);
            first.put(TOP, "v", 2);
            first.commit();
        }
        second.join();
        assertThat(attempts).hasValueGreaterThan(1);
        assertThat(List.of(queriesThere.call("f"), there.store.get(TOP).get("v")))
                .containsOnly(3L);
    }
}
