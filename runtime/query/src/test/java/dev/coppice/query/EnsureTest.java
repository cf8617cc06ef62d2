package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EnsureTest extends QueryFixture {
    private static final Definition INDEX = new Definition.Index("a_index", TOP, "v", true);
    private static final List<Definition> ONE_OF_EACH = List.of(
            INDEX,
            function("b_function", "n > 1", "n"),
            new Definition.View("c_view", "/t", "b_function(v)"),
            procedure("d_procedure", "put('/log', 'n', n)", "n"),
            new Definition.Trigger("e_trigger", TOP, "if (after.v < 0) fail('negative')"));

    @Test
    void createsWhatIsMissingAndReturnsWithTheIndexReady() {
        put("a", 1);

        ONE_OF_EACH.forEach(queries::ensure);

        assertThat(queries.definitions())
                .allMatch(DefinitionInfo::isReady)
                .map(DefinitionInfo::definition)
                .isEqualTo(ONE_OF_EACH);
        assertThat(queries.explain(where("v == 1"))).contains("a_index");
    }

    @Test
    void needsNoWriteAndNoLockForWhatIsThere() {
        ONE_OF_EACH.forEach(queries::ensure);
        stop();
        start("readOnly=true");

        try (Statement holdingTheView = queries.prepare("held", Query.from("c_view"))) {
            ONE_OF_EACH.forEach(queries::ensure);
        }

        assertThatThrownBy(() -> queries.ensure(function("other", "1"))).hasMessageContaining("read-only");
    }

    @Test
    void altersWhatDiffersAndRefusesAnotherKindOrABrokenBody() {
        queries.ensure(function("f", "1"));
        queries.ensure(function("f", "2"));

        assertThatThrownBy(() -> queries.ensure(procedure("f", "3")))
                .isInstanceOf(QueryException.class)
                .hasMessageContaining("already a function named 'f'");
        assertThatThrownBy(() -> queries.ensure(function("f", "3 +"))).isInstanceOf(QueryException.class);
        assertThat(queries.call("f")).isEqualTo(2L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"locking", "versioned"})
    void ofTwoThatFindADefinitionMissingTheSecondChangesNothing(String strategy) {
        registry.strategies().select(strategy);
        for (Definition definition : ONE_OF_EACH) {
            Optional<String> id;
            Background<?> second;
            try (Transaction first = store.begin()) {
                queries.in(first).ensure(definition);
                id = new Catalog(first).idOf(definition.name());
                second = Background.run(() -> queries.ensure(definition)).untilParked();
                first.commit();
            }
            second.join();

            assertThat(new Catalog(store).idOf(definition.name())).isPresent().isEqualTo(id);
        }
        assertThatThrownBy(() -> put("a", -1)).hasMessageContaining("negative");
    }
}
