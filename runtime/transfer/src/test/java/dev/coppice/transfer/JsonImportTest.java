package dev.coppice.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class JsonImportTest extends TransferFixture {
    @Test
    void recordsBecomeChildrenAndNestedObjectsTheirChildren() throws IOException {
        String json = """
                {"a/b": [{"at": {"x": 1.5}, "tags": ["p", 2], "gone": null, "id": 7, "parts": [{"n": 1}]}]}""";
        assertThat(load("a.json", json, "at", "/a~1b", "key", "id"))
                .isEqualTo(Map.of("7", Map.of("id", 7L, "tags", List.of("p", 2L))));
        assertThat(Stores.paths(store)).containsExactly("/t", "/t/7", "/t/7/at", "/t/7/parts", "/t/7/parts/1");
        assertThat(store.get(Fqn.parse("/t/7/at")).get("x")).isEqualTo(1.5);
    }

    @Test
    void aNestedFieldCanBeTheKey() throws IOException {
        assertThat(load("a.json", "[{\"addr\":{\"city\":\"Rome\"},\"n\":1}]", "key", "addr.city"))
                .isEqualTo(Map.of("Rome", Map.of("n", 1L)));
        assertThat(load("a.json", "[{\"a\":{\"b\":1},\"a.b\":2}]", "key", "a.b"))
                .containsOnlyKeys("2");
    }

    @Test
    void aDeclaredTypeConvertsAField() throws IOException {
        load("a.json", "[{\"n\":\"$1,200.50\",\"at\":{\"day\":\"2024-03-04\"}}]", "type", "n=number,at.day=date");
        assertThat(store.get(Fqn.parse("/t/1")).get("n")).isEqualTo(new BigDecimal("1200.50"));
        assertThat(store.get(Fqn.parse("/t/1/at")).get("day")).isEqualTo(Instant.parse("2024-03-04T00:00:00Z"));
    }

    @Test
    void eachLineOfJsonLinesIsARecord() throws IOException {
        assertThat(load("a.jsonl", "{\"a\":1}\r\n\r\n{\"a\":true}"))
                .isEqualTo(Map.of("1", Map.of("a", 1L), "2", Map.of("a", true)));
    }

    @Test
    void aMalformedDocumentGivesLineAndColumn() {
        assertRefused(() -> load("a.json", "[{\"a\": 1},\n {\"a\": }]"), "line 2, column 8");
        assertRefused(() -> load("a.json", "{\"a\": [{}], \"b\": [", "at", "/a"), "line 1");
        assertRefused(() -> load("a.json", "{\"list\": []}", "key", "id"), "--at /list");
        assertRefused(() -> load("a.json", "{\"list\": []}", "at", "/lost"), "[list]");
        assertRefused(() -> load("a.json", "[{\"a\": 1, \"a\": 2}]"), "Duplicate");
    }

    @Test
    void nestingBeyondTheLimitsIsRefused() {
        assertRefused(() -> load("a.json", "{\"a\":".repeat(100_000)), "line 1", "nesting");
        assertRefused(() -> load("a.json", "{\"a\":".repeat(600) + "1" + "}".repeat(600)), "512");
        assertRefused(() -> load("a.json", "{\"a\":" + "[".repeat(40) + "]".repeat(40) + "}"), "32");
    }
}
