package dev.coppice.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.testing.Stores;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RoundTripTest extends TransferFixture {
    private static final String DOCUMENT = """
            {"users":[{"n":"ann","roles":["admin"]},{"n":"bob"}],"temps":[1.5,null,2.5],"x":null,"e":{},"l":[],"one":1.0}""";

    @ParameterizedTest
    @ValueSource(
            strings = {
                DOCUMENT,
                "[]",
                "{}",
                "null",
                "7",
                "\"text\"",
                "[1,2]",
                "[null]",
                "[[1],[],[{}],[[null]]]",
                "[{\"value\":1},1]",
                "{\"2\":{},\"1\":{},\"\":null}",
                "[12345678901234567890123,0.1000000000000000055511151231257827]"
            })
    void aDocumentIsExportedAsItWasImported(String json) throws IOException {
        load("a.json", json);
        assertThat(exportedJson()).isEqualTo(json);
    }

    @Test
    void randomDocumentsComeBackWhateverTheyReplace() throws IOException {
        Random random = new Random(17);
        for (int round = 0; round < 300; round++) {
            String json = "{\"doc\":" + randomValue(random, 4) + "}";
            loadAgain("a.json", json);
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            Transfer.export(store, TARGET, Destination.stream(out), notices::add);
            assertThat(compact(out.toString(UTF_8))).isEqualTo(json);
        }
    }

    private static String randomValue(Random random, int depth) {
        int size = random.nextInt(8) == 0 ? 11 : random.nextInt(4);
        return switch (random.nextInt(depth == 0 ? 3 : 8)) {
            case 0 -> "null";
            case 1 -> Integer.toString(random.nextInt(100));
            case 2 -> "\"text\"";
            case 3, 4 ->
                Stream.generate(() -> randomValue(random, depth - 1))
                        .limit(size)
                        .collect(Collectors.joining(",", "[", "]"));
            default -> {
                List<String> keys = new ArrayList<>(List.of("a", "b", "value", "1", "2", ""));
                Collections.shuffle(keys, random);
                yield keys.stream()
                        .limit(size)
                        .map(key -> "\"" + key + "\":" + randomValue(random, depth - 1))
                        .collect(Collectors.joining(",", "{", "}"));
            }
        };
    }

    @Test
    void theShapeIsNeitherAnAttributeNorANode() throws IOException {
        load("a.json", "{\"x\":null,\"a\":[null,{}]}");
        assertThat(Stores.paths(store)).containsExactly("/t", "/t/a", "/t/a/2");
        assertThat(store.walk(TARGET))
                .allSatisfy(node -> assertThat(node.attributes()).isEmpty());
    }

    @Test
    void editsShowInTheirPlaces() throws IOException {
        load("a.json", DOCUMENT);
        store.remove(Fqn.parse("/t/users/1"));
        store.put(Fqn.parse("/t/users/04"), "n", "dee");
        store.put(Fqn.parse("/t/users/3"), "n", "cy");
        store.put(Fqn.parse("/t/temps/3"), "unit", "C");
        store.put(TARGET, Map.of("x", 5));
        store.put(TARGET, "new", true);
        store.removeAttribute(TARGET, "l");
        store.remove(TARGET.child("e"));
        assertThat(exportedJson()).isEqualTo("""
                {"users":[{"n":"bob"},{"n":"cy"},{"n":"dee"}],"temps":[1.5,null,{"value":2.5,"unit":"C"}],"x":5,"one":1.0,"new":true}""");
    }

    @ParameterizedTest
    @ValueSource(strings = {"extra", "2024"})
    void anArrayThatGainsANamedChildBecomesAnObjectWithANote(String name) throws IOException {
        load("a.json", "[{}]");
        store.put(TARGET.child(name), Map.of());
        assertThat(exportedJson()).isEqualTo("{\"1\":{},\"" + name + "\":{}}");
        assertThat(notices).singleElement().asString().contains("was an array");
    }

    @Test
    void theShapeMovesWithItsNodeAndDoesNotStayBehind() throws IOException {
        load("a.json", "{\"a\":[null,{}]}");
        store.move(TARGET.child("a"), TARGET.child("b"));
        store.put(Fqn.parse("/t/a/2"), Map.of());
        assertThat(exportedJson()).isEqualTo("{\"a\":{\"2\":{}},\"b\":[null,{}]}");
    }

    @Test
    void theShapeSurvivesBackupAndRestore() throws IOException {
        Path file = Files.writeString(folder.resolve("a.json"), DOCUMENT);
        try (var original = Stores.inMemory()) {
            Transfer.importFile(file, original, Fqn.ROOT, ImportOptions.DEFAULTS, notices::add);
            original.backup(folder.resolve("backup"));
        }
        store.restore(folder.resolve("backup"));
        Transfer.export(store, Fqn.ROOT, file, notices::add);
        assertThat(compact(Files.readString(file))).isEqualTo(DOCUMENT);
    }

    @Test
    void aKeyedArrayKeepsItsOrderAndTakesNewRecordsAtTheEnd() throws IOException {
        load("a.json", "[{\"id\":\"z\"},{\"id\":\"b\"}]", "key", "ID");
        store.put(TARGET.child("a"), "id", "a");
        assertThat(exportedJson()).isEqualTo("[{\"id\":\"z\"},{\"id\":\"b\"},{\"id\":\"a\"}]");
    }

    @Test
    void anObjectWithTooManyKeysForItsShapeKeepsItsNullsAndSaysSo() throws IOException {
        String members = IntStream.range(0, 1100)
                .mapToObj(i -> "\"" + "k".repeat(4000) + i + "\":{},")
                .collect(Collectors.joining());
        load("a.json", "{" + members + "\"x\":null}");
        assertThat(notices).singleElement().asString().contains("too many keys");
        assertThat(store.get(TARGET).annotation()).hasSizeLessThan(100);
        assertThat(exportedJson()).startsWith("{\"x\":null,").hasSize(members.length() + 10);
    }

    @ParameterizedTest
    @ValueSource(strings = {"id,a,b,c\n1,,x,\n2,p,y,", ",a,b\n0,x,1\n1,y,2", "a,b"})
    void aTableKeepsItsColumnsAndTheirOrder(String table) throws IOException {
        load("a.csv", table);
        assertThat(export("b.csv")).hasContent(table);
    }

    @Test
    void aColumnThatWasRemovedFromEveryRowIsNotExported() throws IOException {
        load("a.csv", "a,b\n5,6\n");
        store.removeAttribute(TARGET.child("1"), "a");
        store.put(TARGET.child("1"), "c", 7);
        assertThat(export("b.csv")).hasContent("b,c\n6,7");
    }

    @Test
    void linesComeBackAsLinesOnAStream() throws IOException {
        String lines = "{\"a\":null,\"b\":[{}]}\n[1]\nnull\n";
        Transfer.importStream(
                new ByteArrayInputStream(lines.getBytes(UTF_8)), store, TARGET, ImportOptions.DEFAULTS, notices::add);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Transfer.export(store, TARGET, Destination.stream(out), notices::add);
        assertThat(out.toString(UTF_8)).isEqualTo(lines);
    }
}
