package dev.coppice.query.internal.script;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.internal.script.Engines.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Coppice gives what JEXL's own engine gives, refuses with an error, or differs in a way that the manual lists. */
class JexlAgreementTest {
    private static final int SCALE = Boolean.getBoolean("coppice.soak") ? 20 : 1;

    private static final List<String> LITERALS = List.of(
            "null",
            "true",
            "false",
            "0",
            "1",
            "2",
            "-7",
            "2147483647",
            "9223372036854775807",
            "-92233720368547758080",
            "2.0",
            "2.5",
            "-0.25",
            "1.50b",
            "1.0e3b",
            "NaN",
            "''",
            "'2'",
            "'ab'",
            "' Ab '",
            "'a.*'",
            "'false'",
            "'\\u2003a'",
            "'\\uFFFD'",
            "'\\uD83C\\uDF33'",
            "[]",
            "[2]",
            "[2, 0]",
            "[0, 1, 2]",
            "['ab', null]",
            "{2, 0}",
            "{0, 2, 2}",
            "'{a}'",
            "{'ab': 2}",
            "{'ab': null}",
            "{'2': [1], 'ab': 'x'}");

    private static final List<String> FORMS = List.of(
            "@ + @",
            "@ - @",
            "@ * @",
            "@ / @",
            "@ % @",
            "@ == @",
            "@ != @",
            "@ === @",
            "@ !== @",
            "@ < @",
            "@ <= @",
            "@ > @",
            "@ >= @",
            "@ && @",
            "@ || @",
            "@ ?: @",
            "@ ?? @",
            "@ ? @ : @",
            "@ =~ @",
            "@ !~ @",
            "@ =^ @",
            "@ !^ @",
            "@ =$ @",
            "@ !$ @",
            "!@",
            "-@",
            "+@",
            "size(@)",
            "empty(@)",
            "[@, @]",
            "{@, @}",
            "{'ab': @}",
            "@[@]",
            "@.0",
            "@.ab",
            "@?.ab",
            "@.size()",
            "@.length()",
            "@.isEmpty()",
            "@.toString()",
            "@.equals(@)",
            "@.contains(@)",
            "@.get(@)",
            "@.indexOf(@)",
            "@.startsWith(@)",
            "@.endsWith(@)",
            "@.substring(@)",
            "@.matches(@)",
            "@.trim()",
            "@.toLowerCase()",
            "@.toUpperCase()",
            "@.equalsIgnoreCase(@)",
            "@.replace(@, @)");

    private record Term(String source, Object value) {}

    private final Engines engines = new Engines();
    private final Random random = new Random(7);

    /** Each expression on which the two agree becomes an operand of later ones, so a difference is found where it starts. */
    @Test
    void generatedExpressionsDifferOnlyAsTheManualSays() throws IOException {
        List<Term> terms = new ArrayList<>();
        LITERALS.forEach(source ->
                terms.add(new Term("(" + source + ")", engines.onCoppice(source).value())));
        Set<Difference> met = EnumSet.noneOf(Difference.class);
        Set<String> agreedForms = new HashSet<>();
        List<String> unexplained = new ArrayList<>();
        for (int round = 0; round < 12_000 * SCALE; round++) {
            String form = FORMS.get(random.nextInt(FORMS.size()));
            List<Term> chosen = operandsFor(form, terms);
            List<Object> operands = chosen.stream().map(Term::value).collect(Collectors.toCollection(ArrayList::new));
            String source = form.replace("%", "%%")
                    .replace("@", "%s")
                    .formatted(chosen.stream().map(Term::source).toArray());
            Outcome ours = engines.onCoppice(source);
            if (ours.failed()) {
                continue;
            }
            Outcome theirs = engines.onJexl(source);
            Optional<Difference> listed = Arrays.stream(Difference.values())
                    .filter(difference -> difference.covers(form, operands))
                    .findFirst();
            if (ours.normalForm().equals(theirs.normalForm())) {
                agreedForms.add(form);
                if (listed.isEmpty() && isPlainOperand(source, ours.value(), theirs.value())) {
                    terms.add(new Term("(" + source + ")", ours.value()));
                }
            } else if (listed.isPresent()) {
                met.add(listed.get());
            } else {
                unexplained.add(source + " is " + ours + ", and in JEXL " + theirs);
            }
        }
        assertThat(unexplained.stream().limit(20)).isEmpty();
        assertThat(agreedForms).containsAll(FORMS);
        assertThat(met).containsExactly(Difference.values());
        assertThat(Files.readString(Path.of("../../docs/queries.md")))
                .contains(met.stream()
                        .map(difference -> "| " + difference.title + " |")
                        .toList());
    }

    @Test
    void generatedScriptsGiveWhatJexlGives() {
        for (int round = 0; round < 400 * SCALE; round++) {
            String source = new ScriptGenerator(random).script();
            Outcome theirs = engines.onJexl(source);
            assertThat(theirs.error()).as(source).isNull();
            assertThat(engines.onCoppice(source).toString()).as(source).isEqualTo(theirs.toString());
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "var x = 1; [x != (null), (null) == x, ((null)) !== x]",
                "['' || 'default', 'a' && 'b', 0 && 1, 0 || '' || 3]",
                "[[1, 2] =~ [1, 2, 3], [1, 4] =~ [1, 2, 3], [1, 2] !~ {2, 1}, {'a': 1} =~ {'a': 2, 'b': 3}]",
                "[{1, 2} == {2, 1}, size({1, 1}), {1, 2} == {1, 3}]",
                "var list = [[5, 6]]; [list.0, list.0.1]",
                "[[null] == [null], {'a': null} == {'a': null}, {'a': null} == {'b': null}]",
                "[empty(false), 1 === 1.0, 1 !== 1]",
                "var x = 1; var x; x",
                "var x = 1; x += x++ + ++x",
                "var i = 0; while (i < 3) { i++; if (i == 2) break; 7 }",
                "var sum = 0; for (x : 3..1) sum = sum * 10 + x; [sum, 2 =~ (1..3), size(1..3)]",
                "['b' =~ '[a-z&&[^b]]', 'c' =~ ~/[a-z&&[^b]]/, 'c' =~ (~/[a[c]]/)]"
            })
    void agreesWithJexlOn(String source) {
        Outcome theirs = engines.onJexl(source);
        assertThat(theirs.error()).isNull();
        assertThat(engines.onCoppice(source)).hasToString(theirs.toString());
    }

    /** Mostly literals, and often neighbours in their list, which are of one type. */
    private List<Term> operandsFor(String form, List<Term> terms) {
        int anchor = random.nextInt(LITERALS.size() - 1);
        boolean neighbours = random.nextInt(3) == 0;
        return form.chars()
                .filter(c -> c == '@')
                .mapToObj(c -> terms.get(
                        neighbours
                                ? anchor + random.nextInt(2)
                                : random.nextInt(random.nextBoolean() ? LITERALS.size() : terms.size())))
                .toList();
    }

    /** JEXL narrows numbers, so a result is an operand only where both engines hold the same kind of thing. */
    private static boolean isPlainOperand(String source, Object ours, Object theirs) {
        boolean sameKind = !(ours instanceof Number)
                || ours.getClass() == theirs.getClass()
                || (ours instanceof Long && theirs instanceof Integer);
        return sameKind && source.length() < 60;
    }
}
