package dev.coppice.launcher.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuotingCheckTest {
    private final List<String> notes = new ArrayList<>();
    private final QuotingCheck check = new QuotingCheck(notes::add);

    @ParameterizedTest
    @ValueSource(
            strings = {
                "query:select /t --where a > 1",
                "query:select /t --where a>=1 --count",
                "query:select /t --where=a < b",
                "store:put /a tags:=\"[\"1\"]\"",
                "echo (query:select /t --where a>1)",
                "each [1] { select /t --where a > 1 | cat }",
                "query:select /t --where kind==\"ash\"",
                "store:put /a j={\"a\":1}",
                "store:put /a j={\"a\":[\"b\"],\"c\":2}"
            })
    void textThatGogoWouldTakeApartIsRefused(String line) {
        assertThatThrownBy(() -> check.check(line)).hasMessageContaining("single quotes");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "query:select /t --where 'a > 1' > 1",
                "query:select /t --where active > out.txt",
                "query:select /t --where active --json > 1",
                "query:select /t --where \"a > $n\"",
                "store:put /a j='{\"a\":1}'",
                "store:put /a t=\"two [words]\" n:=\"$x\"",
                "store:put /a v=(store:get /b \"c\")",
                "store:put /a tags:=\"[\\\"a\\\"]\" n:=\"[1, 2]\"",
                "echo a > 1"
            })
    void ordinaryQuotingAndRedirectionPass(String line) {
        check.check(line);
        assertThat(notes).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"query:select /t --where a > b", "query:select /t --where a > 'x'", "store:put /a zip:=\"123\""})
    void quotingThatMayBeAMistakeGetsAWarning(String line) {
        check.check(line);
        assertThat(notes).hasSize(1);
    }
}
