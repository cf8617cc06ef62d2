package dev.coppice.embed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.query.Definition;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** From a damaged folder, through a backup, to a store that works. */
class SalvageTest {
    private static final Fqn PEOPLE = Fqn.of("people");
    private static final int ROWS = 1000;

    private final List<String> lost = new ArrayList<>();

    @TempDir
    Path scratch;

    private Path folder;
    private Path backup;

    @BeforeEach
    void nameTheFiles() throws IOException {
        folder = Files.createDirectory(scratch.resolve("store"));
        backup = scratch.resolve("salvaged");
    }

    @Test
    void aCrashedFolderOfFormatOneIsSalvagedWholeAndLeftUntouched() throws IOException {
        Fixtures.unzip("release-0.1-crashed.zip", folder);
        try (Coppice restored = salvageAndRestore()) {
            assertThat(lost).isEmpty();
            ReleasedStoresTest.assertWhole(restored);
        }
    }

    @Test
    void aBadBlockCostsItsNodesAloneAndTheIndexIsBuiltAgainWithoutThem() throws IOException {
        fill();
        damage("person 1500.");
        try (Coppice restored = salvageAndRestore()) {
            List<String> names =
                    restored.store().children(PEOPLE).stream().map(Node::name).toList();
            assertThat(names).hasSizeBetween(ROWS - 200, ROWS - 1).doesNotContain("p1500");
            assertThat(lost).singleElement().asString().contains(".table is damaged", "/people/p1");
            Query all = Query.from(PEOPLE).where("number >= 0");
            assertThat(restored.queries().explain(all)).contains("by_number");
            assertThat(restored.queries().count(all)).isEqualTo(names.size());
            restored.store().put(PEOPLE.child("again"), "number", 1500);
            assertThatThrownBy(() -> restored.store().put(PEOPLE.child("twin"), "number", 1001))
                    .hasMessageContaining("by_number");
            assertThat(restored.store().check().problems()).isEmpty();
        }
    }

    @Test
    void aStoreThatWillNotOpenIsSalvaged() throws IOException {
        fill();
        Files.writeString(folder.resolve("manifest"), "garbage");
        Files.writeString(folder.resolve("format"), "garbage");
        assertThatThrownBy(() -> Coppice.open(folder)).isInstanceOf(StorageException.class);
        try (Coppice restored = salvageAndRestore()) {
            assertThat(lost).first().asString().contains("manifest");
            assertThat(restored.queries().count(Query.from(PEOPLE))).isEqualTo(ROWS);
            assertThat(restored.store().check().problems()).isEmpty();
        }
    }

    @Test
    void aStoreWhoseDefinitionsAreLostStillTakesWritesAfterTheRestore() throws IOException {
        fill();
        damage("a negative number");
        try (Coppice restored = salvageAndRestore()) {
            assertThat(restored.queries().definitions()).isEmpty();
            restored.store().put(PEOPLE.child("new"), "number", -1);
            assertThat(restored.store().check().problems()).isEmpty();
        }
    }

    @Test
    void aStoreWhoseRulesAreLostEnforcesItsDefinitionsAfterTheRestore() throws IOException {
        fill();
        damage("rules\0");
        try (Coppice restored = salvageAndRestore()) {
            assertThat(restored.queries().definitions()).hasSize(2);
            assertThatThrownBy(() -> restored.store().put(PEOPLE.child("new"), "number", -1))
                    .hasMessageContaining("a negative number");
            assertThatThrownBy(() -> restored.store().put(PEOPLE.child("twin"), "number", 1001))
                    .hasMessageContaining("by_number");
            assertThat(restored.store().check().problems()).isEmpty();
        }
    }

    @Test
    void anOpenStoreAnEmptyFolderAndAFileInTheFolderAreRefusedAndNoFileIsReplaced() throws IOException {
        Files.writeString(backup, "earlier");
        assertThatThrownBy(() -> salvage(folder, backup)).hasMessageContaining("holds no store");
        assertThatThrownBy(() -> salvage(scratch.resolve("missing"), backup)).hasMessageContaining("no such folder");
        try (Coppice open = Coppice.open(folder)) {
            assertThatThrownBy(() -> salvage(folder, backup)).hasMessageContaining("in use");
        }
        assertThatThrownBy(() -> salvage(folder, folder.resolve("manifest"))).hasMessageContaining("own folder");
        assertThat(backup).hasContent("earlier");
    }

    private void fill() {
        try (Coppice coppice = Coppice.open(folder).set("store.compression", "none")) {
            coppice.queries().create(new Definition.Index("by_number", PEOPLE, "number", true));
            coppice.queries()
                    .create(new Definition.Trigger("guard", PEOPLE, "if (after.number < 0) fail('a negative number')"));
            coppice.store().update(tx -> {
                for (int i = ROWS; i < 2 * ROWS; i++) {
                    tx.put(PEOPLE.child("p" + i), Map.of("number", i, "note", "person " + i + "."));
                    // These lie between the rules and the definitions, which would share a block otherwise.
                    tx.put(Fqn.of("other", "level", "n" + i), "filler", i);
                }
            });
            coppice.store().compact(Progress.NONE);
        }
    }

    /** Flips a bit wherever a table has that text. */
    private void damage(String text) throws IOException {
        int hits = 0;
        for (Map.Entry<Path, String> file : contents().entrySet()) {
            int at = file.getValue().indexOf(text);
            if (at >= 0 && file.getKey().toString().endsWith(".table")) {
                byte[] bytes = file.getValue().getBytes(ISO_8859_1);
                bytes[at] ^= 1;
                Files.write(file.getKey(), bytes);
                hits++;
            }
        }
        assertThat(hits).isPositive();
    }

    private Coppice salvageAndRestore() throws IOException {
        Map<Path, String> before = contents();
        long nodes = salvage(folder, backup);
        assertThat(contents().equals(before)).as("the folder is unchanged").isTrue();
        Coppice restored = Coppice.inMemory();
        assertThat(restored.store().restore(backup)).isEqualTo(nodes);
        return restored;
    }

    private long salvage(Path from, Path to) {
        return Coppice.salvage(from, to, lost::add, Progress.NONE);
    }

    private Map<Path, String> contents() throws IOException {
        Map<Path, String> contents = new TreeMap<>();
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.toList()) {
                contents.put(file, Files.readString(file, ISO_8859_1));
            }
        }
        return contents;
    }
}
