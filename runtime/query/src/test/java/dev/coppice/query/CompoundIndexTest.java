package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Tree;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Indexes on several attributes, and filters that need several parts of indexes. */
class CompoundIndexTest extends QueryFixture {
    private static final Definition.Index UNIQUE = new Definition.Index("ab", TOP, List.of("a", "b"), true);

    @ParameterizedTest(name = "{0}")
    @CsvSource(
            delimiter = ';',
            value = {
                "a == 1 && b == 2;            1; index ab for one value of a and one value of b",
                "a == 1 && b > 2 && b < 6;    3; index ab for one value of a and a range of b",
                "a == 1;                     10; index ab for one value of a",
                "a =~ [1, 2] && b =~ {3, 4};  4; index ab for 2 values of a and 2 values of b",
                "a == 1 || c < 5;            15; index ab for one value of a, and index c for a range of c",
                "c < 5 || c < 3;              5; index c for a range of c, and index c for a range of c",
                "a == 1 && (b > 99 || b < 1); 1; index ab for one value of a and a range of b, and index ab for one value of a and a range of b"
            })
    void aFilterVisitsOnlyTheRowsThatItsIndexesHold(String filter, int rows, String way) {
        store.update(tx -> IntStream.range(0, 100)
                .forEach(i -> tx.put(TOP.child("n" + i), Map.of("a", i / 10, "b", i % 10, "c", i))));
        queries.create(UNIQUE);
        queries.create(new Definition.Index("c", TOP, "c", false));
        AtomicInteger visits = new AtomicInteger();
        engine.add(javaFunction("visit", none -> visits.incrementAndGet() > 0));

        assertThat(queries.count(where("visit() && (" + filter + ")"))).isEqualTo(rows);
        assertThat(visits).hasValue(rows);
        assertThat(queries.explain(where(filter))).isEqualTo("use " + way + " in /t, then filter");
    }

    @Test
    void aFilterScansIfAnyAlternativeHasNoIndexOrItsListIsAPattern() {
        queries.create(UNIQUE);
        for (String filter : List.of("b == 1", "a == 1 || b == 1", "a =~ $text", "a =~ [1, b]", "a != null")) {
            assertThat(queries.explain(where(filter).with("text", "x.*")))
                    .as(filter)
                    .startsWith("scan");
        }
    }

    @Test
    void onlyRowsThatAreEqualInAllAttributesClashAlsoAfterARestore(@TempDir Path folder) {
        store.put(TOP.child("first"), Map.of("a", 1, "b", 1));
        store.put(TOP.child("partial"), "a", 1);
        queries.create(UNIQUE);
        store.put(TOP.child("other"), Map.of("a", 1, "b", 2));
        store.put(TOP.child("alsoPartial"), "a", 1);
        store.backup(folder.resolve("backup"));

        CompoundIndexTest copy = new CompoundIndexTest();
        copy.start();
        copy.store.restore(folder.resolve("backup"));
        assertThat(copy.queries.definitions()).map(DefinitionInfo::definition).containsExactly(UNIQUE);
        assertThatThrownBy(() -> copy.store.put(TOP.child("partial"), "b", 1.0))
                .hasMessageContainingAll("/t/first", "a = 1 and b = 1.0");
        assertThat(names(copy.queries, where("a == 1").orderByDescending("b")))
                .containsExactly("other", "first", "alsoPartial", "partial");
        assertThat(copy.store.check().problems()).isEmpty();
        copy.stop();
    }

    @Test
    void ensureRebuildsAnIndexThatGainedAnAttribute() {
        queries.ensure(new Definition.Index("ab", TOP, "a", true));
        queries.ensure(UNIQUE);
        assertThat(queries.explain(where("a == 1 && b == 1"))).contains("one value of b");
    }

    @Test
    void theLongestValuesOfTheMostAttributesFitBesideTheLongestName() {
        List<String> attributes = List.of("a", "b", "c", "d", "e", "f", "g", "h");
        String tree = "\uD83C\uDF33";
        queries.create(new Definition.Index("all", TOP, attributes, false));
        attributes.forEach(name -> store.put(TOP.child(tree.repeat(Tree.MAX_NAME_LENGTH / 2)), name, tree.repeat(200)));

        assertThat(queries.count(where("a > ''"))).isOne();
        assertThatThrownBy(() -> new Definition.Index("none", TOP, List.of(), false))
                .isInstanceOf(IllegalArgumentException.class);
    }
}
