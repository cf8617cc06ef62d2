package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Transaction;
import java.util.List;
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
}
