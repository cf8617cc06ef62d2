package dev.coppice.embed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.item.Item;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Every version must open what format 1 stored. The fixture is never made again: it holds a store that was killed with
 * its last commits in the log alone, and a backup of the same data.
 */
class FormatOneTest {
    static final Map<String, Object> VALUES = Map.of(
            "long",
            300L,
            "double",
            300.0,
            "big",
            9007199254740993L,
            "text",
            "007",
            "decimal",
            new BigDecimal("1.10"),
            "truth",
            true,
            "instant",
            Instant.ofEpochSecond(1, 2),
            "list",
            List.of(1L, List.of("é\uD83C\uDF33")));

    @TempDir
    Path folder;

    @BeforeEach
    void unpack() throws IOException {
        Fixtures.unzip("format-1.zip", folder);
    }

    @Test
    void theStoreOpensWhole() {
        try (Coppice coppice = Coppice.open(folder)) {
            assertWhole(coppice);
        }
    }

    @Test
    void theBackupRestoresWhole() {
        try (Coppice coppice = Coppice.inMemory()) {
            coppice.store().restore(folder.resolve("backup"));
            assertWhole(coppice);
        }
    }

    private static void assertWhole(Coppice coppice) {
        Store store = coppice.store();
        assertThat(store.check().problems()).isEmpty();
        assertThat(store.children(Fqn.of("t")).stream().map(Node::name)).containsExactly("checkpointed", "logged");
        for (Node node : store.children(Fqn.of("t"))) {
            assertThat(node.attributes()).containsAllEntriesOf(VALUES);
            assertThat(node.getBytes("bytes")).containsExactly(0, -1);
        }
        assertThat(store.get(Fqn.of("", "a/b\0")).exists()).isTrue();
        assertThat(store.items(Fqn.of("items")).last(Item.EMPTY)).contains(Item.of("b", 2, 0.5, Instant.EPOCH, true));

        Queries queries = coppice.queries();
        for (String attribute : List.of("long", "big", "text", "truth", "instant", "list")) {
            Query query =
                    Query.from("/t").where("attr('" + attribute + "') == $v").with("v", VALUES.get(attribute));
            assertThat(queries.explain(query)).contains("by_" + attribute);
            assertThat(queries.count(query)).isEqualTo(2);
        }
        assertThat(queries.call("tally")).isEqualTo(2L);
        assertThatThrownBy(() -> store.put(Fqn.of("t", "new"), "long", -1)).hasMessageContaining("negative");
    }
}
