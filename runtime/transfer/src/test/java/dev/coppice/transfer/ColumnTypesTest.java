package dev.coppice.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnTypesTest extends TransferFixture {
    /** Imports a column whose cells are given with bars between them, and returns its values in the same way. */
    private String column(String cells, String... options) throws IOException {
        String rows = Stream.of(cells.split("\\|", -1))
                .map(cell -> "x,\"" + cell + "\"\n")
                .collect(Collectors.joining());
        return load("a.csv", "id,v\n" + rows, options).values().stream()
                .map(row -> row.get("v") instanceof String text ? "'" + text + "'" : String.valueOf(row.get("v")))
                .collect(Collectors.joining("|"));
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " -> ", quoteCharacter = '"', textBlock = """
            1.5E-05|0.03|2.1E+06|1e-3 -> 0.000015|0.03|2.1E+6|0.001
            .5|+1.2|-.25|−3 -> 0.5|1.2|-0.25|-3
            12| |9 -> 12|null|9
            1,234,567|6,718|776 -> 1234567|6718|776
            1,234.50|2 -> 1234.50|2
            1.234,50|2,5|1.000 -> 1234.50|2.5|1000
            1 234|12'345|5 -> 1234|12345|5
            12,34,567|1 -> 1234567|1
            9,223,372,036,854,775,808|1 -> 9223372036854775808|1
            """)
    void numbersAreReadAsPeopleWriteThem(String cells, String values) throws IOException {
        assertThat(column(cells)).isEqualTo(values);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "007|1",
                "98E743|1",
                "+44|+1",
                "+4915112345|5551234",
                "192.168.100.101|192.168.100.102",
                "555 123 456|555 123 457",
                "$5|$6",
                "5%|6%"
            })
    void codesAndUnitsStayTextWithANote(String cells) throws IOException {
        assertThat(column(cells)).isEqualTo("'" + cells.replace("|", "'|'") + "'");
        assertThat(notices).singleElement().asString().contains("kept column 'v' as text", "--type v=number");
    }

    @Test
    void aCommaThatMaySeparateThousandsGetsBothReadings() throws IOException {
        assertThat(column("6,718|776")).isEqualTo("'6,718'|'776'");
        assertThat(notices)
                .singleElement()
                .asString()
                .contains("6718 with --decimal point", "6.718 with --decimal comma");
        assertThat(column("6,718|776", "decimal", "point")).isEqualTo("6718|776");
        assertThat(column("6,718|776", "decimal", "comma")).isEqualTo("6.718|776");
        assertRefused(() -> column("6,718|776", "type", "v=number"), "6718 with", "6.718 with");
    }

    @Test
    void aPointThatMaySeparateThousandsAmongWholeNumbersGetsBothReadings() throws IOException {
        assertThat(column("6.718|776")).isEqualTo("6.718|776");
        assertThat(notices).singleElement().asString().contains("6718 with --decimal comma");
    }

    @Test
    void anotherColumnShowsThatCommasSeparateThousands() throws IOException {
        assertThat(load("a.tsv", "a\tb\n1,234.5\t6,718\n").get("1")).containsEntry("b", 6718L);
    }

    @Test
    void aColumnThatContradictsTheGivenMarkStaysTextWithANote() throws IOException {
        assertThat(column("1,5|2,5", "decimal", "point")).isEqualTo("'1,5'|'2,5'");
        assertThat(notices).singleElement().asString().contains("'1,5' on line 2");
    }

    @Test
    void datesAndBooleansStayTextWithANote() throws IOException {
        load("a.csv", "day,ok,word\n2024-03-04,true,ash\n2024-11-25,FALSE,oak\n");
        assertThat(notices)
                .satisfiesExactly(
                        note -> assertThat(note).contains("--type day=date"),
                        note -> assertThat(note).contains("--type ok=boolean"));
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " -> ", quoteCharacter = '"', textBlock = """
            number -> $1,200.50|-€3|(4)|5 €|US$6|007 -> 1200.50|-3|-4|5|6|7
            number -> 12%|7 % -> 12|7
            number -> 1,5|2 -> 1.5|2
            text -> 1|2 -> '1'|'2'
            boolean -> Yes|0| -> true|false|null
            date -> 2024-03-04|2024-03-04 10:30|2024-03-04T10:30:01.5+01:00 -> 2024-03-04T00:00:00Z|2024-03-04T10:30:00Z|2024-03-04T09:30:01.500Z
            date -> 03/04/2024|25/11/2024 -> 2024-04-03T00:00:00Z|2024-11-25T00:00:00Z
            date -> 03/04/2024|11/25/2024 -> 2024-03-04T00:00:00Z|2024-11-25T00:00:00Z
            date -> Mar 4, 2024 -> 2024-03-04T00:00:00Z
            date:M/d/yy -> 03/04/24 -> 2024-03-04T00:00:00Z
            date:MMM d, yyyy h:mm a -> Mar 4, 2024 1:05 pm -> 2024-03-04T13:05:00Z
            """)
    void aDeclaredTypeConvertsTheColumn(String type, String cells, String values) throws IOException {
        assertThat(column(cells, "type", "V=" + type)).isEqualTo(values);
    }

    @Test
    void aDateWhoseDayAndMonthCouldBeSwappedIsRefusedWithBothReadings() {
        assertRefused(
                () -> column("03/04/2024", "type", "v=date"),
                "2024-04-03 with --type v=date:d/M/yyyy",
                "2024-03-04 with --type v=date:M/d/yyyy");
    }

    @Test
    void aCellThatDoesNotFitItsDeclaredTypeIsRefused() {
        assertRefused(() -> column("1|n/a", "type", "v=number"), "'n/a' on line 3");
        assertRefused(() -> column("2024-02-30", "type", "v=date"), "'2024-02-30' on line 2");
        assertRefused(() -> column("maybe", "type", "v=boolean"), "'maybe' on line 2");
        assertRefused(() -> column("1", "type", "w=text"), "no column 'w'", "id, v");
        assertThatThrownBy(() -> ImportOptions.DEFAULTS.with("type", "v=date:dd/mm/yyyy"))
                .hasMessageContaining("M for the month");
    }

    @Test
    void declaredTypesAddUpAndOverrideText() throws IOException {
        assertThat(load("a.csv", "a,b,c\n1,1,1\n", "text", "true", "type", "a=number", "type", "b=boolean")
                        .get("1"))
                .isEqualTo(Map.of("a", 1L, "b", true, "c", "1"));
    }
}
