package dev.coppice.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class Wtf8Test {
    @Provide
    Arbitrary<String> texts() {
        return Arbitraries.of(0, 0x41, 0xE9, 0xD7FF, 0xD83D, 0xDE00, 0xE000, 0xFFFD, 0x1F600)
                .map(Character::toString)
                .list()
                .ofMaxSize(6)
                .map(parts -> String.join("", parts));
    }

    @Property(seed = "1")
    void everyStringComesBack(@ForAll("texts") String text) {
        byte[] bytes = Wtf8.encode(text);
        assertThat(Wtf8.decode(bytes, 0, bytes.length)).isEqualTo(text);
    }

    @Property(seed = "2")
    void bytesSortByCodePoint(@ForAll("texts") String a, @ForAll("texts") String b) {
        int byPoints = Arrays.compare(a.codePoints().toArray(), b.codePoints().toArray());
        assertThat(Integer.signum(Arrays.compareUnsigned(Wtf8.encode(a), Wtf8.encode(b))))
                .isEqualTo(Integer.signum(byPoints));
    }

    @Example
    void wellFormedTextIsPlainUtf8() {
        assertThat(Wtf8.encode("é😀")).isEqualTo("é😀".getBytes(UTF_8));
    }
}
