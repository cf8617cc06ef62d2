package dev.coppice.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChunksTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {"0; []", "2; [[0, 1]]", "5; [[0, 1], [2, 3], [4]]"})
    void onlyTheLastGroupIsShortAndNoneIsEmpty(int items, String expected) {
        List<List<Integer>> groups = new ArrayList<>();
        Chunks.forEach(IntStream.range(0, items).boxed(), 2, groups::add);
        assertThat(groups).hasToString(expected);
    }
}
