package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.prefetch.Results;
import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NotesTest extends QueryFixture {
    private final List<String> notes = new ArrayList<>();
    private Queries noting;

    @BeforeEach
    void fill() {
        noting = queries.noting(notes::add);
        store.put(TOP.child("a"), Map.of("amount", 1, "day", "2024-01-01"));
        store.put(TOP.child("b"), Map.of("amount", 2, "day", "2024-01-02", "rare", true));
        store.put(Fqn.parse("/t/b/addr"), "city", "Rome");
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "amont > 1 | no row has the attribute 'amont'; did you mean 'amount'?",
                "amount > 5 && colour == 1 | no row has the attribute 'colour'",
                "addr.cty == 'Rome' | no row has the attribute 'addr.cty'; did you mean 'addr.city'?",
                "day < now() | in day < now(), the types never matched: it compared text with an instant"
            })
    void aLikelyMistakeInAFilterIsPointedOut(String filter, String note) {
        assertThat(noting.count(where(filter))).isZero();
        assertThat(notes).containsExactly(note);
    }

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"amount > 5", "amount == 1 && rare", "addr.city == 'Oslo'", "rare == null"})
    void aSoundQueryGetsNoNoteEvenIfItNeverMetTheRowThatHasAnAttribute(String filter) {
        names(noting, where(filter).limit(1));
        assertThat(notes).isEmpty();
    }

    @Test
    void aComparisonThatMatchesInOneRowGetsNoNote() {
        store.put(TOP.child("c"), "amount", "many");
        assertThat(noting.count(where("amount > 1"))).isOne();
        assertThat(notes).isEmpty();
    }

    @Test
    void aComparisonOfTypesIsPointedOutThoughAnIndexSkipsEveryRow() {
        queries.create(new Definition.Index("by_day", TOP, "day", false));
        assertThat(noting.count(where("day > 20240101"))).isZero();
        assertThat(notes).singleElement().asString().contains("text with a number");
    }

    @Test
    void aMistypedOrderIsPointedOutOncePerRunOfAStatement() {
        try (Statement statement =
                        noting.attach("shell").prepare("p", Query.from(TOP).orderBy("amont"));
                Results<Row> rows = statement.select(Map.of())) {
            assertThat(rows.size() + List.copyOf(rows).size()).isEqualTo(4);
        }
        assertThat(notes).containsExactly("no row has the attribute 'amont'; did you mean 'amount'?");
    }

    @Test
    void aMissingSourceIsPointedOutAndAnEmptyOneIsNot() {
        noting.count(Query.from("/t/a").where("x > 1"));
        noting.count(Query.from("/nowhere").where("x > 1"));
        assertThat(notes).containsExactly("there is no node /nowhere");
    }
}
