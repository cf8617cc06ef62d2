package dev.coppice.disk.internal.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BloomFilterTest {
    @Test
    void theStoredFormStaysAsItIs() {
        assertThat(HexFormat.of().formatHex(filterOf(3)))
                .isEqualTo("010100004800081002000010091000120000004c00804010000000260010008002");
    }

    @Test
    void aFilterHasEachOfItsKeysAndRulesOutNearlyAllOthers() {
        long[] filter = BloomFilter.read(filterOf(8192));

        assertThat(passing(filter, 0, 8192)).isEqualTo(8192);
        assertThat(passing(filter, 8192, 108_192)).isLessThan(700);
    }

    @Test
    void aFilterOfAnotherKindOrLengthRulesNothingOut() {
        byte[] otherKind = filterOf(100);
        otherKind[0]++;

        for (byte[] stored : List.of(otherKind, Arrays.copyOf(filterOf(100), 64), new byte[] {1}, new byte[0])) {
            assertThat(passing(BloomFilter.read(stored), 100, 200)).isEqualTo(100);
        }
    }

    private static byte[] filterOf(int keys) {
        return BloomFilter.build(
                IntStream.range(0, keys).mapToLong(BloomFilterTest::hash).toArray(), keys);
    }

    private static long passing(long[] filter, int from, int to) {
        return IntStream.range(from, to)
                .filter(key -> BloomFilter.mayContain(filter, hash(key)))
                .count();
    }

    private static long hash(int key) {
        return new SearchKey(("key" + key).getBytes(UTF_8)).hash();
    }
}
