package dev.coppice.embed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.coppice.prefetch.Results;
import dev.coppice.query.DefinitionInfo;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.testing.ReleasedData;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What a release stored opens whole; {@link ReleasedData} says what that is. In the crashed folder of release 0.1, a third of the data
 * is in SQLite's main file, a third in its write-ahead log alone, and a third in the redo log alone. In that of format 2, the later
 * tables and the redo log add, replace and remove nodes of the earlier ones.
 */
class ReleasedStoresTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"release-0.1-crashed.zip", "format-2-crashed.zip"})
    void aCrashedFolderOpensWholeAndOpensAgain(String fixture) throws IOException {
        Fixtures.unzip(fixture, folder);
        try (Coppice coppice = Coppice.open(folder)) {
            assertWhole(coppice);
        }
        try (Coppice coppice = Coppice.open(folder)) {
            assertWhole(coppice);
            assertDefinitionsActOnWrites(coppice);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"release-0.1-backup", "format-2-backup"})
    void aBackupRestoresWholeOntoTheDisk(String fixture) throws IOException {
        Path backup = Fixtures.copy(fixture, folder);
        try (Coppice coppice = Coppice.open(folder.resolve("store"))) {
            coppice.store().restore(backup);
            assertWhole(coppice);
        }
        try (Coppice coppice = Coppice.open(folder.resolve("store"))) {
            assertWhole(coppice);
            assertDefinitionsActOnWrites(coppice);
        }
    }

    static void assertWhole(Coppice coppice) {
        Queries queries = coppice.queries();
        ReleasedData.everyType()
                .forEach((attribute, value) -> assertThat(queries.count(Query.from("/values")
                                .where("attr('" + attribute + "') == $v")
                                .with("v", value)))
                        .as(attribute)
                        .isEqualTo(3));
        for (int i = 0; i < ReleasedData.NUMBERS.size(); i++) {
            for (String attribute : new String[] {"n", "u"}) {
                Query equal = Query.from("/numbers").where(attribute + " == $v").with("v", ReleasedData.NUMBERS.get(i));
                try (Results<Row> rows = queries.select(equal)) {
                    assertThat(rows.stream().map(Row::name)).containsExactly(ReleasedData.nameOfNumber(i));
                }
            }
        }
        assertIndexesAreRebuilt(queries);
        assertThat(queries.call("tally")).isEqualTo((long) ReleasedData.ADULTS);
        assertThat(queries.definitions()).hasSize(17);
        ReleasedData.assertHeldBy(coppice.store());
    }

    private static void assertIndexesAreRebuilt(Queries queries) {
        await().until(() -> queries.definitions().stream().allMatch(DefinitionInfo::isReady));
        int count = ReleasedData.NUMBERS.size();
        for (int i = 0; i < count; i++) {
            Query above = Query.from("/numbers").where("n > $v").with("v", ReleasedData.NUMBERS.get(i));
            assertThat(queries.explain(above)).contains("by_n");
            assertThat(queries.count(above)).isEqualTo(count - 1 - i);
        }
    }

    private static void assertDefinitionsActOnWrites(Coppice coppice) {
        Store store = coppice.store();
        Fqn newcomer = Fqn.of("people", "new");
        assertThatThrownBy(() -> store.put(newcomer, "age", -1)).hasMessageContaining("a negative age");
        assertThatThrownBy(() -> store.put(newcomer, "mail", "p7@example.org")).hasMessageContaining("by_mail");
        for (Number taken : ReleasedData.NUMBERS) {
            assertThatThrownBy(() -> store.put(Fqn.of("numbers", "new"), "u", taken))
                    .hasMessageContaining("by_u");
        }
        coppice.queries().call("birthday", "p17");
        assertThat(coppice.queries().call("tally")).isEqualTo(ReleasedData.ADULTS + 1L);
        assertThat(store.check().problems()).isEmpty();
    }
}
