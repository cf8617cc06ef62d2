package dev.coppice.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.testing.Stores;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExportTest extends TransferFixture {
    @Test
    void jsonLinesImportBackWithEveryType() {
        Map<String, Object> values = Map.of(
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
                "nan",
                Double.NaN,
                "when",
                Instant.ofEpochSecond(1, 2),
                "list",
                List.of(true, List.of(-0.0, "\ud800")),
                "bytes",
                new byte[] {0, -1});
        store.put(TARGET, "top", 1);
        store.put(TARGET.child("").child("a/b"), values);
        load(export("a.jsonl"));

        Map<String, Object> back = store.get(TARGET.child("").child("a/b")).attributes();
        assertThat(back).containsOnlyKeys(values.keySet());
        values.forEach((name, value) ->
                assertThat(Objects.deepEquals(back.get(name), value)).as(name).isTrue());
        assertThat(store.get(TARGET).get("top")).isEqualTo(1L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", "'=1", " =1"})
    void textThatASpreadsheetWouldRunStaysTextAndComesBack(String text) throws IOException {
        store.put(TARGET.child("1"), Map.of("v", text));
        Path file = export("a.csv");
        assertThat(Files.readAllLines(file).get(1).replace("\"", "")).isEqualTo("'" + text);
        assertThat(load(file)).isEqualTo(Map.of("1", Map.of("v", text)));
    }

    @Test
    void aTableKeepsTheNamesAndSaysWhatItLeavesOut() {
        store.put(TARGET.child("ash"), "age", -3);
        store.put(TARGET.child("ash").child("twig"), "v", 1);
        assertThat(export("a.csv")).hasContent("name,age\r\nash,-3\r\n");
        assertThat(notices).singleElement().asString().contains("left out: 1");
    }

    @Test
    void aDocumentImportsBackAsTheSameTree() {
        store.put(TARGET.child("a").child("b"), Map.of("n", 1L));
        var before = Stores.contents(store);
        load(export("a.json"));
        assertThat(Stores.contents(store)).isEqualTo(before);
    }

    @Test
    void aFailedExportLeavesTheOldFileAndNoOther() throws IOException {
        Path file = Files.writeString(folder.resolve("a.json"), "old");
        store.put(TARGET, "same", 1);
        store.put(TARGET.child("same"), Map.of());
        assertThatThrownBy(() -> export("a.json")).hasMessageContaining(".jsonl");
        assertThat(file).hasContent("old");
        assertThat(folder.toFile().list()).containsExactly("a.json");
    }
}
