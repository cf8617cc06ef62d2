package dev.coppice.store.internal.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.coppice.store.Fqn;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PathKeysTest {
    private final PathKeys.Decoder decoder = new PathKeys.Decoder();

    @Test
    void siblingsOfEverySpellingComeBackAndShareTheirParent() {
        List<Fqn> siblings = Stream.of("a", "plain", "é", "a\0b", "\1", "z\uD800")
                .map(name -> Fqn.of("top", name))
                .toList();

        List<Fqn> decoded =
                siblings.stream().map(PathKeys::encode).map(decoder::decode).toList();

        assertThat(decoded).isEqualTo(siblings);
        assertThat(decoded)
                .allSatisfy(path ->
                        assertThat(path.parent()).isSameAs(decoded.get(0).parent()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"/", "/top/sibling", "/other/name"})
    void aKeyThatGoesOnAfterItsLastNameIsRefused(String path) {
        decoder.decode(PathKeys.encode(Fqn.of("top", "first")));
        byte[] key = PathKeys.encode(Fqn.parse(path));

        assertThatIllegalArgumentException().isThrownBy(() -> decoder.decode(Arrays.copyOf(key, key.length + 1)));
    }
}
