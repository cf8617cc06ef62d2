package dev.coppice.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Arrays;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class FqnTest {
    @Provide
    Arbitrary<Fqn> paths() {
        return Arbitraries.strings()
                .withChars("/~01e \0é")
                .ofMaxLength(3)
                .array(String[].class)
                .ofMaxSize(4)
                .map(Fqn::of);
    }

    @Property(seed = "1")
    void everyPathIsReadAsItIsSpelled(@ForAll("paths") Fqn path) {
        Fqn parsed = Fqn.parse(path.toString());
        assertThat(parsed).isEqualTo(path).hasSameHashCodeAs(path).isEqualByComparingTo(path);
    }

    @Property(seed = "2")
    void resolveUndoesRelativeTo(@ForAll("paths") Fqn top, @ForAll("paths") Fqn rest) {
        assertThat(top.resolve(rest).relativeTo(top)).isEqualTo(rest);
    }

    @Example
    void pathsAreJsonPointers() {
        assertThat(Fqn.parse("/")).isEqualTo(Fqn.ROOT);
        assertThat(Fqn.parse("/~1~1Karas/~01").names()).containsExactly("//Karas", "~1");
        assertThat(Fqn.parse("/a//b/").names()).containsExactly("a", "", "b", "");
        assertThat(Fqn.of("")).hasToString("/~e");
    }

    @Example
    void aMalformedPathIsNamed() {
        for (String text : List.of("", "a/b", "/a~", "/a~2", "/a~e")) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> Fqn.parse(text))
                    .withMessageStartingWith("malformed path '" + text + "'");
        }
    }

    @Example
    void namesWithUnpairedSurrogatesSortByTheirCodePoints() {
        List<String> units = List.of("", "a", "\uD800", "\uDC00", "\uDFFF", "\uE000");
        List<String> names = units.stream()
                .flatMap(a -> units.stream().flatMap(b -> units.stream().map(c -> a + b + c)))
                .toList();

        for (String a : names) {
            for (String b : names) {
                assertThat(Integer.signum(Fqn.of(a).compareTo(Fqn.of(b))))
                        .isEqualTo(Integer.signum(Arrays.compare(
                                a.codePoints().toArray(), b.codePoints().toArray())));
            }
        }
    }

    @Example
    void pathsSortAsAWalkMeetsThem() {
        String privateUse = Character.toString(0xE000);
        assertThat(List.of(Fqn.ROOT, Fqn.of("a"), Fqn.of("a", "z"), Fqn.of("a!"), Fqn.of(privateUse), Fqn.of("😀")))
                .isSorted();
    }
}
