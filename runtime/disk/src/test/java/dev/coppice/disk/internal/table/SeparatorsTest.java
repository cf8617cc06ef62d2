package dev.coppice.disk.internal.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SeparatorsTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 15, 16, 17, 32, 100, 1000, 1040, 5000})
    void aKeysPartIsTheNumberOfBoundsThatAreNotAboveIt(int count) {
        Random random = new Random(count);
        TreeSet<byte[]> bounds = new TreeSet<>(Arrays::compareUnsigned);
        while (bounds.size() < count) {
            bounds.add(key(random));
        }
        Separators separators = Separators.of(List.copyOf(bounds));

        Stream.concat(bounds.stream(), Stream.generate(() -> key(random)).limit(2000))
                .forEach(key -> assertThat(separators.partOf(key))
                        .isEqualTo(bounds.headSet(key, true).size()));
    }

    /** Of few different bytes, so that many agree in their first eight. */
    private static byte[] key(Random random) {
        byte[] key = new byte[1 + random.nextInt(14)];
        for (int i = 0; i < key.length; i++) {
            key[i] = (byte) (random.nextInt(4) == 0 ? random.nextInt(3) - 1 : 0);
        }
        return key;
    }
}
