package dev.coppice.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FormatDetectionTest extends TransferFixture {
    private static final Map<String, Map<String, Object>> RECORDS = Map.of("1", Map.of("a", 1L), "2", Map.of("a", 2L));

    @ParameterizedTest
    @ValueSource(strings = {"a\n1\n2\n", "a\tb\n1\t\n2\t\n", " [{\"a\":1},{\"a\":2}]", "{\"a\":1}\n{\"a\":2}\n"})
    void anUnknownExtensionIsReadByItsContent(String content) throws IOException {
        assertThat(load("a.txt", content)).isEqualTo(RECORDS);
    }

    @Test
    void aHeaderInBracketsIsNotTakenForJson() throws IOException {
        assertThat(load("a.txt", "[a],[b]\n1,2\n").get("1")).containsOnlyKeys("[a]", "[b]");
    }

    @Test
    void oneArrayInAFileOfLinesIsADocument() throws IOException {
        assertThat(load("a.ndjson", "[{\"a\":1},{\"a\":2}]")).isEqualTo(RECORDS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"a.csv.gz", "a.json.gz", "a.jsonl.gz"})
    void gzipIsWrittenByNameAndReadByContent(String name) throws IOException {
        load("a.csv", "a\n1\n2\n");
        Path packed = Files.move(export(name), folder.resolve("packed"));
        assertThat(Files.readAllBytes(packed)).startsWith(0x1f, 0x8b);
        load(packed);
        assertThat(store.get(TARGET.child("2")).attributes()).isEqualTo(Map.of("a", 2L));
    }

    @Test
    void gzipThatIsCutShortImportsNothing() throws IOException {
        load("a.csv", "a\n1\n2\n");
        byte[] whole = Files.readAllBytes(export("a.csv.gz"));
        assertRefused(
                () -> load(Files.write(folder.resolve("a.csv.gz"), Arrays.copyOf(whole, whole.length - 4))),
                "cut short");
    }
}
