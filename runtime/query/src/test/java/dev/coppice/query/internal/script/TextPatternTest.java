package dev.coppice.query.internal.script;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextPatternTest {
    private static final List<String> PARTS = List.of(
            "a",
            "b",
            "B",
            "-",
            "&",
            "&&",
            "^",
            "]",
            ".",
            "|",
            "*",
            "+",
            "?",
            "*?",
            "*+",
            "{2}",
            "{0,2}",
            "{1,}",
            "(",
            ")",
            "(?:",
            "(?i)",
            "(?-i)",
            "(?i:",
            "(?s)",
            "(?=a)",
            "(a)\\1",
            "\\d",
            "\\W",
            "\\s",
            "\\b",
            "\\.",
            "\\[",
            "\\Qa[\\E",
            "\\x61",
            "\\0141",
            "[",
            "[^",
            "[a-c]",
            "[^b]",
            "[a-z&&[^b]]",
            "[a[b]]",
            "[^a[b]]",
            "[\\w&&\\D]",
            "[a&&b]",
            "[]a]");
    private static final List<String> LETTERS = List.of("", "a", "b", "B", "c", "1", "&", "[", "]", "^", "-", " ", "é");

    private final Run run = new Run(null, Map.of(), Duration.ofMinutes(1));

    @Test
    void aGeneratedPatternMatchesWhatJavasDoesOrIsRefused() {
        Random random = new Random(3);
        List<String> texts = LETTERS.stream()
                .flatMap(first -> LETTERS.stream().map(second -> first + second))
                .distinct()
                .toList();
        List<String> differences = new ArrayList<>();
        int compared = 0;
        for (int round = 0; round < 3000; round++) {
            StringBuilder source = new StringBuilder();
            random.ints(1 + random.nextInt(5), 0, PARTS.size()).forEach(part -> source.append(PARTS.get(part)));
            if (source.indexOf("\\0") > source.indexOf("[") && source.indexOf("[") >= 0) {
                // A code inside a class costs a scan of all Unicode, and has a test of its own.
                continue;
            }
            try {
                Pattern java = Pattern.compile(source.toString());
                TextPattern ours = new TextPattern(source.toString());
                texts.stream()
                        .filter(text -> !(text.contains("é") && source.indexOf("\\b") >= 0))
                        .filter(text ->
                                ours.matches(run, text) != java.matcher(text).matches())
                        .findFirst()
                        .ifPresent(text -> differences.add(source + " on '" + text + "'"));
                compared++;
            } catch (PatternSyntaxException | ScriptError refused) {
                // Only a pattern that both accept can change its meaning in silence.
            }
        }
        assertThat(differences).isEmpty();
        assertThat(compared).isGreaterThan(1000);
    }

    @ParameterizedTest
    @ValueSource(strings = {"[\\p{L}&&[^é]]", "\\v", "[\\v]", "[\\0141]", "[^a[é]]"})
    void javasClassesKeepTheirMeaningBeyondAscii(String source) {
        TextPattern ours = new TextPattern(source);
        for (String text : List.of("a", "1", "é", "ü", "&", "\n", "\013", "\f", "\u2028", "🌳")) {
            assertThat(ours.matches(run, text)).as(text).isEqualTo(text.matches(source));
        }
    }

    @Test
    void theConstructsThatTheManualListsKeepRe2sMeaning() {
        Map.of(".", "\r", "(?i)é", "É", "\\S", "\013", "[[:alpha:]]", "x", "a\\bé", "aé", "[[]", "[")
                .forEach((source, text) -> assertThat(new TextPattern(source).matches(run, text))
                        .as(source)
                        .isTrue());
        assertThat(new TextPattern("a$\n").matches(run, "a\n")).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"(?U)\\w+", "(a)\\12", "a(?i){2}"})
    void whatRe2WouldMisreadCompilesButIsRefusedWhenItIsMatched(String source) {
        TextPattern pattern = new TextPattern(source);
        assertThatThrownBy(() -> pattern.matches(run, "a")).hasMessageContaining("is not supported");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\\.){1,126}[a-z]{2,63}$",
                "([a-z0-9-]{1,63}\\.){1,127}([a-z]){2,63}"
            })
    void aHostNamePatternIsNotTooLarge(String source) {
        TextPattern pattern = new TextPattern(source);
        assertThat(pattern.matches(run, "www.example.org")).isTrue();
        assertThat(pattern.matches(run, "www..org")).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "((a{1000}){1000}){1000}",
                "(a{1000}b){1000}",
                "(a{1000})(?i){1000}",
                "(a{1000})\\Q\\E{1000}",
                "((a?){1000}){60}"
            })
    void nestedRepeatsMultiplyTowardsTheLimit(String source) {
        assertThatThrownBy(() -> new TextPattern(source).matches(run, "a")).hasMessageContaining("too large");
    }
}
