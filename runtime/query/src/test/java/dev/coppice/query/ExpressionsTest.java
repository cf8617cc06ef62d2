package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.query.internal.script.Attributes;
import dev.coppice.query.internal.script.Observer;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Script;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What expressions offer beyond JEXL: dates, conversions, nested values and reports on a filter. */
class ExpressionsTest extends QueryFixture {
    private Object evaluate(String body) {
        queries.create(function("f", body));
        return queries.call("f");
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '"', textBlock = """
            instant('2024-02-28') + days(2) - hours(1.5) => 2024-02-29T22:30:00Z
            [instant('2024-03-01 12:30'), instant('2024-03-01T12:30+02:00')] => [2024-03-01T12:30:00Z, 2024-03-01T10:30:00Z]
            (instant('2024-03-01') - instant(instant('2024-02-01'))) / days(1) => 29
            var hits = []; for (p : ['a.', 'a.', 'b.']) hits += ['ab' =~ p, 'ab'.matches(p)]; hits => [true, true, true, true, false, false]
            instant('2024-03-01') - instant('2024-03-01T00:00:00.25Z') => -0.25
            [minutes(1) + instant('2024-03-01') + seconds(-0.5), instant('2024-03-01') + 1e-999999999b] => [2024-03-01T00:00:59.500Z, 2024-03-01T00:00:00Z]
            var t = instant('2024-01-31').plusMonths(1); [year(t), month(t), day(t), year('1999-12-31')] => [2024, 2, 29, 1999]
            [instant('soon', null), instant(null), days(null), number(null), replace(null, 'a', 'b')] => [null, null, null, null, null]
            [number(' 007 ') / 2, number('1.50'), number('-.5e1'), number('9223372036854775808'), number(2.5), number('n/a', 0)] => [3, 1.50, -5, 9223372036854775808, 2.5, 0]
            [replace('a.b.c', '.', '$0'), 'aaab'.replace('aab', ''), 'ab'.replace('', '-')] => [a$0b$0c, a, -a-b-]
            [0.100000000000000001 > 0.1, 9007199254740993.0 == 9007199254740993, -0.100000000000000001 < -0.1b] => [true, true, true]
            """)
    void computes(String body, String result) {
        assertThat(String.valueOf(evaluate(body))).isEqualTo(result);
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '"', textBlock = """
            instant('01/02/2024') => '01/02/2024' is not a date
            instant('2023-02-29') => is not a date
            now() + now() => + does not apply to an instant and an instant
            now() + 1e999999999b => outside the range
            number('1,234') => '1,234' is not a number
            number() => does not take 0 arguments
            var s = 'x'; for (i : 1..16) s += s; replace(s, 'x', s) => larger than
            var s = 'x'; for (i : 1..16) s += s; s.replace('', s) => larger than
            """)
    void refusesWithTheCause(String body, String error) {
        assertThatThrownBy(() -> evaluate(body))
                .isInstanceOf(QueryException.class)
                .hasMessageContaining(error);
    }

    @Test
    void aUsersFunctionTakesThePlaceOfALibraryFunctionUntilItIsDropped() {
        put("a", "7");
        Query query = where("number(v) == 7");
        assertThat(queries.count(query)).isEqualTo(1);

        queries.create(function("number", "8", "text"));
        assertThat(queries.count(query)).isZero();
        stop();
        start();
        assertThat(queries.count(query)).isZero();

        queries.drop("number", false);
        assertThat(queries.count(query)).isEqualTo(1);
    }

    @Test
    void anIndexNamedLikeALibraryFunctionDoesNotHideIt() {
        put("a", "2024-03-01");
        queries.create(new Definition.Index("year", TOP, "v", false));
        assertThat(names(queries, where("year(v) == 2024"))).containsExactly("a");
    }

    @Test
    void aLiteralWithMoreDigitsThanADoubleFindsItsDecimalWithOrWithoutAnIndex() {
        put("fine", new BigDecimal("0.100000000000000001"));
        put("round", 0.1);
        Query query = where("v == 0.100000000000000001");
        assertThat(names(queries, query)).containsExactly("fine");
        queries.create(new Definition.Index("byV", TOP, "v", false));
        assertThat(names(queries, query)).containsExactly("fine");
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '"', textBlock = """
            addr.city == 'Rome' => [flat, nested]
            attr('addr')['city'].toLowerCase() == 'rome' => [flat, nested]
            addr.city == null => [none]
            addr.geo.lat > 40 && addr.geo != null => [nested]
            addr[$key] == 'Rome' => [nested]
            items[1].name == 'second' && items.1.name == 'second' => [nested]
            years[2020].total == 5 => [nested]
            addr.tags[0] == 'old' => [nested]
            """)
    void aFilterReachesNestedValues(String filter, String rows) {
        store.put(TOP.child("flat"), "addr.city", "Rome");
        store.put(TOP.child("nested").child("addr"), Map.of("city", "Rome", "tags", List.of("old")));
        store.put(TOP.child("nested").child("addr").child("geo"), "lat", 41.9);
        store.put(TOP.child("nested").child("items").child("01"), "name", "first");
        store.put(TOP.child("nested").child("items").child("02"), "name", "second");
        store.put(TOP.child("nested").child("years").child("2020"), "total", 5);
        put("none", 1);
        assertThat(names(queries, where(filter).with("key", "city"))).hasToString(rows);
    }

    @Test
    void aDottedNameFindsANestedValueOrNothing() {
        store.put(TOP.child("addr"), "city", "Rome");
        store.update(tx -> {
            assertThat(Attributes.valueOf(tx, tx.get(TOP), "addr.city")).isEqualTo("Rome");
            assertThat(Attributes.valueOf(tx, tx.get(TOP), "addr.city.x")).isNull();
            assertThat(Attributes.valueOf(tx, tx.get(TOP), "addr..")).isNull();
        });
    }

    @Test
    void aFilterReportsWhatItReadsAndCompares() {
        store.put(TOP, Map.of("day", "2024-03-01", "n", 7));
        List<String> heard = new ArrayList<>();
        Observer observer = new Observer() {
            @Override
            public void attributeRead(String name, boolean present) {
                heard.add((present ? "has " : "lacks ") + name);
            }

            @Override
            public void compared(String comparison, String leftType, String rightType, boolean comparable) {
                heard.add(comparison + ": " + leftType + (comparable ? " with " : " against ") + rightType);
            }
        };
        String source = "amont > 1 || addr.city == 'Rome' || day < now() || attr('n') =~ ['7', '8'] || n == 7.0";
        Script filter = new Script("the filter", source, Script.Power.FILTER, List.of(), null);

        store.update(tx -> filter.test(new Run(tx, Map.of(), Duration.ofMinutes(1)).observedBy(observer), tx.get(TOP)));

        assertThat(filter.attributes()).containsExactly("amont", "addr.city", "day", "n");
        assertThat(heard)
                .containsExactly(
                        "lacks amont",
                        "lacks addr.city",
                        "has day",
                        "day < now(): text against an instant",
                        "has n",
                        "n =~ ['7', ...]: a number against text",
                        "has n",
                        "n == 7.0: a number with a number");
    }
}
