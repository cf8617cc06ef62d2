package dev.coppice.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CsvImportTest extends TransferFixture {
    private static final String CLEAN = "id,name,price\n007,Zoë,1.50\nb,\"Ash, old\",20.25\n";
    private static final Map<String, Map<String, Object>> RECORDS = Map.of(
            "007", Map.of("id", "007", "name", "Zoë", "price", new BigDecimal("1.50")),
            "b", Map.of("id", "b", "name", "Ash, old", "price", new BigDecimal("20.25")));

    static Stream<byte[]> savedFiles() {
        String semicolons = "id;name;price\n007;Zoë;1,50\nb;Ash, old;20,25\n";
        return Stream.concat(
                Stream.of(
                                CLEAN,
                                "\uFEFF" + CLEAN,
                                CLEAN.replace("\n", "\r\n"),
                                CLEAN.replace("\n", "\r"),
                                CLEAN.strip(),
                                "\n" + CLEAN.replace("\n", "\n,,\n\n"),
                                CLEAN.replace("\n", ",\n"),
                                CLEAN.replace("id,name,price", " id , name,price "),
                                "Prices of 2026,,\n\n" + CLEAN,
                                CLEAN.replace(",n", ", n")
                                        .replace(",p", ", p")
                                        .replace(",Z", ", Z")
                                        .replace(",1", ", 1")
                                        .replace(",\"", ", \""),
                                CLEAN.replace(",\"", ", \""),
                                semicolons,
                                "sep=;\n" + semicolons,
                                semicolons.replace(';', '\t'))
                        .map(text -> text.getBytes(UTF_8)),
                Stream.of(
                        CLEAN.getBytes(StandardCharsets.UTF_16),
                        CLEAN.getBytes(StandardCharsets.UTF_16LE),
                        ("\uFEFF" + CLEAN).getBytes(StandardCharsets.UTF_16LE),
                        CLEAN.getBytes(Charset.forName("windows-1252"))));
    }

    @ParameterizedTest
    @MethodSource("savedFiles")
    void aFileAsPeopleSaveItImportsLikeTheCleanOne(byte[] content) throws IOException {
        assertThat(load(Files.write(folder.resolve("a.csv"), content), "key", " ID"))
                .isEqualTo(RECORDS);
    }

    @Test
    void aGuessedEncodingOrTitleGetsANote() throws IOException {
        load(Files.write(folder.resolve("a.csv"), ("Title\n" + CLEAN).getBytes(Charset.forName("windows-1252"))));
        assertThat(notices)
                .hasSize(2)
                .anyMatch(notice -> notice.contains("--encoding"))
                .anyMatch(notice -> notice.contains("--skip-lines"));
    }

    @Test
    void anAmbiguousFileIsRefusedWithTheOptionThatSettlesIt() throws IOException {
        assertRefused(() -> load("a.csv", "a,b;c\n1,2;3\n"), "--delimiter");
        assertRefused(() -> load("a.csv", "a;b\nx;1,234\n"), "1,234", "--decimal");
        assertRefused(() -> load("a.csv", "a;b\n1.400,75;1.200\n"), "1.200", "--decimal");
        assertThat(load("a.csv", "a;b\n1.5;1.200\n").get("1")).containsEntry("b", new BigDecimal("1.200"));
        assertThat(load("a.csv", "a;b\nx;1,234\n", "decimal", "comma").get("1"))
                .containsEntry("b", new BigDecimal("1.234"));
    }

    @Test
    void aStrayCellAmongNumbersIsPointedOut() throws IOException {
        assertThat(load("a.csv", "a,b\n1,x\nn/a,y\n3,4\n").get("1")).containsEntry("a", "1");
        assertThat(notices).containsExactly("kept column 'a' as text, since 'n/a' on line 3 is not an ordinary number");
    }

    @Test
    void aColumnIsNumericOnlyIfEveryCellIsAnOrdinaryNumber() throws IOException {
        var rows = load("a.csv", "a,b,c,d\n1,1,1,\n007,98E743,-2,9007199254740993\n");
        assertThat(rows.get("1")).isEqualTo(Map.of("a", "1", "b", "1", "c", 1L));
        assertThat(rows.get("2")).isEqualTo(Map.of("a", "007", "b", "98E743", "c", -2L, "d", 9007199254740993L));
        assertThat(load("a.csv", "a\n1\n", "text", "true").get("1")).containsEntry("a", "1");
    }

    @Test
    void positionsArePaddedSoThatOrderIsKept() throws IOException {
        assertThat(load("a.tsv", "x\ty\n".repeat(10), "columns", "a,b").keySet())
                .startsWith("01", "02")
                .endsWith("10");
    }

    @Test
    void aFaultAtTheEndOfALongFileChangesNothing() {
        String rows =
                "id,v\n" + IntStream.range(0, 5000).mapToObj(i -> i + ",x\n").collect(Collectors.joining());
        assertRefused(() -> load("a.csv", rows + "1,2,3\n"), "line 5002, column 3");
        assertRefused(() -> load("a.csv", rows + "1,\"open\n"), "line 5002", "quote");
        assertRefused(
                () -> load("a.csv", rows + "17,y\n", "key", "id"), "duplicate key '17'", "line 19", "--on-duplicate");
        assertRefused(() -> load("a.csv", rows + "x".repeat(5000) + ",y\n", "key", "id"), "line 5002", "4096");
    }

    @Test
    void duplicatesKeepTheFirstOrTheLastWhole() throws IOException {
        String text = "id,a,b\nk,1,\nk,,2\n";
        assertThat(load("a.csv", text, "key", "id", "on-duplicate", "first").get("k"))
                .isEqualTo(Map.of("id", "k", "a", 1L));
        assertThat(load("a.csv", text, "key", "id", "on-duplicate", "last").get("k"))
                .isEqualTo(Map.of("id", "k", "b", 2L));
    }

    @Test
    void damagedUtf8IsNotTakenForAnotherEncoding() throws IOException {
        Path file = Files.writeString(folder.resolve("a.csv"), "a,b\nZoë,1\nx");
        Files.write(file, new byte[] {(byte) 0xE9, ',', '2'}, StandardOpenOption.APPEND);
        assertRefused(() -> load(file), "line 3, column 2", "--encoding");
    }

    @Test
    void aLastRowOfTotalsGetsANote() throws IOException {
        assertThat(load("a.csv", "item,n\nash,1\noak,2\nTotal,3\n")).hasSize(3);
        assertThat(notices).singleElement().asString().contains("line 4 looks like a total");
    }

    @Test
    void anEmptyFirstHeaderIsNamedIndex() throws IOException {
        assertThat(load("a.csv", ",a\n0,x\n").get("1")).isEqualTo(Map.of("index", 0L, "a", "x"));
        assertThat(load("a.csv", ",a,b\n,x,y\n").get("1")).isEqualTo(Map.of("a", "x", "b", "y"));
    }

    @Test
    void spacesInCellsAreKeptUnlessTheHeaderIsPaddedToo() throws IOException {
        assertThat(load("a.csv", "a,b\nx, y \n").get("1")).containsEntry("b", " y ");
        assertThat(load("a.csv", "a, b, c\nx, y , \" z\"\n").get("1")).isEqualTo(Map.of("a", "x", "b", "y", "c", " z"));
    }

    @Test
    void aTableMayHave16384ColumnsAndNoMore() throws IOException {
        String header = IntStream.range(0, 16_384).mapToObj(i -> "c" + i).collect(Collectors.joining(","));
        String row = "x,".repeat(16_383) + "x";
        assertRefused(() -> load("a.csv", header + ",more\n" + row + ",x\n"), "16384 columns");
        assertRefused(() -> load("a.csv", header.replace(',', ';') + ";more\n"), "16384 columns");
        assertThat(load("a.csv", header + "\n" + row + "\n").get("1")).hasSize(16_384);
        assertThat(export("b.csv")).hasContent(header + "\n" + row);
    }

    @Test
    void aFileThatIsNotATableIsRefused() {
        assertRefused(() -> load("a.csv", ""), "empty");
        assertRefused(() -> load("a.csv", "a,a\n1,2\n"), "two columns");
        assertRefused(() -> load("a.csv", "a,b\n1,2\n", "key", "c"), "no column 'c'", "a, b");
        assertRefused(() -> load("a.csv", "PK\u0003\u0004"), "workbook");
        assertRefused(() -> load("a.dat", "<table/>"), "--format");
        assertRefused(() -> load(folder.resolve("none.csv")), "there is no");
    }
}
