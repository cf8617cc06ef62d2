package dev.coppice.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SecondImportTest extends TransferFixture {
    private static String rows(String prefix, int count) {
        return "item\n"
                + IntStream.rangeClosed(1, count)
                        .mapToObj(i -> prefix + i + "\n")
                        .collect(Collectors.joining());
    }

    private void assertRefusedAndUnchanged(String name, String text, String... options) {
        var before = Stores.contents(store);
        assertThatThrownBy(() -> loadAgain(name, text, options)).hasMessageContaining("--replace");
        assertThat(Stores.contents(store)).isEqualTo(before);
    }

    @ParameterizedTest
    @CsvSource({"9,10", "10,9", "3,2", "3,0"})
    void numberedRowsThatWouldBeLeftOverAreRefused(int first, int second) throws IOException {
        load("a.csv", rows("a", first));
        assertThatThrownBy(() -> loadAgain("b.csv", rows("b", second)))
                .hasMessageContainingAll("--append", "--replace");
        assertThat(loadAgain("b.csv", rows("b", second), "replace", "true")).hasSize(second);
    }

    @Test
    void rowsThatAreAllOverwrittenAreNotRefusedAndKeepTheirChildren() throws IOException {
        load("a.csv", rows("a", 2));
        store.put(Fqn.parse("/t/1/note"), "v", 1);
        assertThat(loadAgain("b.csv", rows("b", 3)).get("1")).containsEntry("item", "b1");
        assertThat(store.get(Fqn.parse("/t/1/note")).exists()).isTrue();
    }

    @Test
    void keyedAndNumberedRowsDoNotMix() throws IOException {
        load("a.csv", rows("a", 2));
        assertRefusedAndUnchanged("a.csv", rows("a", 2), "key", "item");
        assertRefusedAndUnchanged("a.json", "{\"a\": 1}");
        assertThat(loadAgain("a.csv", rows("", 3), "key", "item")).containsOnlyKeys("1", "2", "3");
        assertRefusedAndUnchanged("a.csv", rows("a", 2));
        assertRefusedAndUnchanged("a.csv", rows("a", 2), "append", "true");
    }

    @Test
    void appendedRowsFollowTheOthersInOrder() throws IOException {
        load("a.csv", rows("a", 9));
        store.put(Fqn.parse("/t/9/note"), "v", 1);
        var all = loadAgain("b.csv", "extra,item\nx,b1\n", "append", "true");
        assertThat(all.keySet()).hasSize(10).startsWith("01").endsWith("09", "10");
        assertThat(store.get(Fqn.parse("/t/09/note")).exists()).isTrue();
        assertThat(Files.readAllLines(export("c.csv")))
                .startsWith("item,extra", "a1,")
                .endsWith("b1,x");
    }

    @Test
    void appendNeverRenamesRowsThatNoImportNumbered() throws IOException {
        store.put(TARGET.child("9"), "id", 9);
        assertThat(loadAgain("a.csv", rows("a", 1), "append", "true")).containsOnlyKeys("9", "10");
    }

    @Test
    void anAppendedArrayKeepsTheNullsOfBoth() throws IOException {
        load("a.json", "[1, null]");
        loadAgain("a.json", "[null, {}]", "append", "true");
        assertThat(exportedJson()).isEqualTo("[1,null,null,{}]");
    }

    @Test
    void aRecordLosesWhatTheEarlierFileGaveItAndKeepsWhatAUserAdded() throws IOException {
        load(
                "a.json",
                "[{\"id\":\"a\",\"old\":{\"x\":1},\"parts\":[{\"n\":1},{\"n\":2}]},{\"id\":\"b\"}]",
                "key",
                "id");
        store.put(Fqn.parse("/t/a/notes"), "v", 1);
        store.put(Fqn.parse("/t/a/parts/1/stray"), "v", 1);
        loadAgain("a.json", "[{\"id\":\"a\",\"parts\":[{\"n\":2}]}]", "key", "id");
        assertThat(exportedJson())
                .isEqualTo("[{\"id\":\"b\"},{\"id\":\"a\",\"parts\":[{\"n\":2}],\"notes\":{\"v\":1}}]");
    }

    @Test
    void anArrayStoredWithoutAShapeIsReplacedWhole() throws IOException {
        for (String path : List.of("/t/a/1", "/t/a/2", "/t/b/1")) {
            store.put(Fqn.parse(path), "n", 0);
        }
        loadAgain("a.json", "{\"a\":[{\"n\":1}],\"b\":[]}");
        assertThat(exportedJson()).isEqualTo("{\"a\":[{\"n\":1}],\"b\":[]}");
    }

    @Test
    void aDocumentKeepsTheTargetsOtherMembersAndSaysSo() throws IOException {
        load("a.json", "{\"users\":[{}],\"n\":1}");
        loadAgain("b.json", "{\"orders\":[{}]}");
        assertThat(exportedJson()).isEqualTo("{\"orders\":[{}],\"users\":[{}],\"n\":1}");
        assertThat(notices).singleElement().asString().contains("n, users", "--replace");
        loadAgain("b.json", "{\"orders\":[{}]}", "replace", "true");
        assertThat(exportedJson()).isEqualTo("{\"orders\":[{}]}");
    }

    @Test
    void aSubtreeLargerThanABatchIsReplaced() throws IOException {
        load("a.json", "{\"a\":[" + "{},".repeat(2500) + "{}]}");
        loadAgain("a.json", "{\"a\":1}");
        assertThat(Stores.paths(store)).containsExactly("/t");
    }

    @Test
    void aBadFileRemovesNothingEvenWithReplace() throws IOException {
        load("a.csv", rows("a", 2));
        assertThatThrownBy(() -> loadAgain("b.csv", "a,b\n1\n", "replace", "true"))
                .isInstanceOf(TransferException.class);
        assertThat(store.children(TARGET).count()).isEqualTo(2);
    }

    @Test
    void anImportThatIsStoppedSaysHowMuchIsCommittedAndCanBeRunAgain() throws IOException {
        Path file = Files.writeString(folder.resolve("a.csv"), rows("a", 2500));
        Observer stopping = new Observer() {
            @Override
            public void notice(String message) {
                notices.add(message);
            }

            @Override
            public void progress(String stage, long count, double fraction) {
                if (stage.equals("writing") && count > 1500) {
                    throw new CancellationException();
                }
            }
        };
        assertThatThrownBy(() -> Transfer.importFile(file, store, TARGET, ImportOptions.DEFAULTS, stopping))
                .isInstanceOf(CancellationException.class);
        assertThat(notices).containsExactly("the first 2000 nodes are committed; importing again is safe");
        assertThat(store.children(TARGET).count()).isEqualTo(2000);
        assertThat(loadAgain(file)).hasSize(2500);
    }

    @Test
    void largeRecordsAreCommittedInSmallBatches() throws IOException {
        load("a.csv", rows("x".repeat(600_000), 6));
        assertThat(store.children(TARGET).stream().map(Node::version).distinct())
                .hasSize(3);
    }
}
