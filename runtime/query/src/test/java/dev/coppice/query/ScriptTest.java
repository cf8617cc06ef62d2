package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptTest extends QueryFixture {
    private Object run(String body) {
        queries.definitions().forEach(info -> queries.drop(info.definition().name(), true));
        queries.create(procedure("p", body));
        return queries.call("p");
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '"', textBlock = """
            1 + 2 * 3 - -4 => 11
            7 / 2 + 7 % 4 + 0.5 => 6.5
            9223372036854775807 + 1 => 9223372036854775808
            1.10b * 2 => 2.20
            [0.1b >= 0.100000000000000001b, 1700000000001000000 == 1700000000000999936, 1e-400b ? 1 : 0] => [false, false, 1]
            -1.0000000000000000000000000000000000000001b < -1 => true
            [1e999999999b + 1 > 1e999999998b, 1e-999999999b % 1 > 0, 0 - 1e-999999999b < 0] => [true, true, true]
            'a' + 1 + true => a1true
            [300 == 300.0, 1.10b == 1.1, '007' == 7, 9007199254740993 == 9007199254740992.0] => [true, true, false, false]
            var n = null; [n == 1, n != 1, n < 1, n == null, n != null, n + 1, n ?? 2, n.x, 0 ?: 3] => [false, false, false, true, false, null, 2, null, 3]
            var s = 0; for (x : 1..5) { if (x == 2) { continue } if (x == 5) { break } s += x } s => 8
            var s = 0; for (let i = 0; i < 4; i++) s += i; while (s < 9) s++; do { s *= 2 } while (false); s => 18
            for (x : [1, 2]) { for (y : [3]) { return x + y } } 0 => 4
            if (true) { let x = 2 } let x; x => null
            ['abc' =~ ~/a.c/, 2 =~ [1, 2], 'abc' =^ 'ab', 'abc' !$ 'c', size([1]), empty('')] => [true, true, true, false, 1, true]
            ' Ash '.trim().toLowerCase().substring(1) + {'a': [5]}.a[0] => sh5
            put(child('/t', 'a/b'), {'v': 2}); move('/t', '/u'); [get('/u/a~1b').v, count('/u'), select('/u')[0].$name] => [2, 1, a/b]
            """)
    void evaluates(String body, String result) {
        assertThat(String.valueOf(run(body))).isEqualTo(result);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "''.getClass().forName('java.lang.Runtime')",
                "''.class",
                "''['class']",
                "new('java.io.File', 'x').delete()",
                "java.lang.System.exit(1)",
                "sys:exit(1)",
                "#pragma jexl.import java.io\n1",
                "@silent 1",
                "var f = x -> x; f(1)",
                "x -> x",
                "`${1}`",
                "1 << 62",
                "try { 1 } catch (e) { 2 }",
                "[1].add(2)",
                "var m = {:}; m.x = 1",
                "'' instanceof java.lang.String",
                "get('/\uDBFF\uDFFFhidden/rules')"
            })
    void nothingOutsideTheListIsReachable(String body) {
        assertThatThrownBy(() -> run(body)).isInstanceOf(QueryException.class);
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " => ", quoteCharacter = '"', textBlock = """
            while (true) {} => ran for more than
            for (x : 1..9000000000000000000) {} => ran for more than
            'a' =~ '((a{1000}){1000}){1000}' => too large
            p() => nested too deeply
            1e999999999b % 7 => too large or too small
            1e2000000000b * 1e2000000000b => too large or too small
            1.5b + NaN => cannot be combined with NaN
            1 / 0 => division by zero
            """)
    void timeAndDepthAreBounded(String body, String error) {
        engine.setTimeLimit(Duration.ofMillis(error.startsWith("ran") ? 20 : 60_000));
        assertThatThrownBy(() -> run(body)).isInstanceOf(QueryException.class).hasMessageContaining(error);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "var s = 'x'; while (true) s += s",
                "var a = [1]; while (true) a = [a, a]",
                "1..9000000000000",
                "var a = [1]; while (true) a = [a]"
            })
    void sizeIsBounded(String body) {
        engine.setTimeLimit(Duration.ofMinutes(2));
        assertThatThrownBy(() -> run(body))
                .isInstanceOf(QueryException.class)
                .hasMessageMatching(".*(larger than|of memory|nested).*");
    }

    @Test
    void aPatternNeverBacktracks() {
        assertThat(run("'' =~ '" + "(|)".repeat(60) + "x' || '" + "a".repeat(70) + "!' =~ '(.*a){25}'"))
                .isEqualTo(false);
    }

    @Test
    void aCascadeOfTriggersSharesOneScriptsLimits() {
        queries.create(procedure("down", "n == 0 ? put('/t/a', 'v', 1) : down(n - 1)", "n"));
        queries.create(new Definition.Trigger("again", TOP, "down(100)"));
        assertThatThrownBy(() -> put("a", 0))
                .isInstanceOf(QueryException.class)
                .hasMessageContaining("nested too deeply");
    }

    @Test
    void deepSourceIsRefused() {
        assertThatThrownBy(() -> run("/* ' */" + "(".repeat(40) + "1" + ")".repeat(40) + "/* ' */"))
                .hasMessageContaining("brackets");
        for (String body : List.of(
                "(".repeat(5000) + "1" + ")".repeat(5000),
                "!".repeat(30_000) + "1",
                "1" + "+1".repeat(20_000),
                "[1]" + "[0]".repeat(5000))) {
            assertThatThrownBy(() -> run(body)).isInstanceOf(QueryException.class);
        }
        assertThat(run("(".repeat(12) + "1" + ")".repeat(12))).isEqualTo(1L);
    }

    @Test
    void mistakesAreFoundAtDefinitionWithTheirPlace() {
        assertThatThrownBy(() -> run("1 +\n  * 2")).hasMessageContainingAll("syntax error", "line ", "column ");
        assertThatThrownBy(() -> run("1;\n if (false) lost(1)")).hasMessageContainingAll("line 2, column 13", "'lost'");
        assertThatThrownBy(() -> run("tpyo")).hasMessageContaining("no variable 'tpyo'");
        assertThatThrownBy(() -> queries.create(function("f", "put('/a', 'v', 1)")))
                .hasMessageContaining("only for procedures");
        assertThatThrownBy(() -> queries.count(where("v = 1"))).hasMessageContaining("use ==");
        assertThat(queries.definitions()).isEmpty();
    }

    @Test
    void storedTextAndParametersAreNeverCode() {
        String code = "') || fail('ran";
        put("a", code);
        put("b", "${fail(1)}");
        assertThat(names(queries, where("v == $v").with("v", code))).containsExactly("a");
        assertThatThrownBy(() -> queries.count(where("v == $v"))).hasMessageContaining("$v has no value");
        assertThatThrownBy(() -> queries.count(where("v == $v").with("v", new Object())))
                .hasMessageContaining("cannot take");
    }

    @Test
    void functionsMayRecurseDirectlyAndMutually() {
        queries.create(function("fact", "n <= 1 ? 1 : n * fact(n - 1)", "n"));
        queries.create(function("odd", "false", "n"));
        queries.create(function("even", "n == 0 || odd(n - 1)", "n"));
        queries.alter(function("odd", "n != 0 && even(n - 1)", "n"));
        assertThat(queries.call("fact", 20)).isEqualTo(2432902008176640000L);
        assertThat(queries.call("even", 100)).isEqualTo(true);
        assertThat(queries.drop("odd", true)).containsExactly("odd", "even");
    }
}
