package dev.coppice.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SpellingTest {
    private static final List<String> NAMES = List.of("id", "day", "amounts", "amount");

    @ParameterizedTest
    @CsvSource({"amont,amount", "amuont,amount", "AMOUNT,amount", "dya,day", "idd,id"})
    void aTypoFindsTheNearestName(String typed, String meant) {
        assertThat(Spelling.nearest(typed, NAMES)).contains(meant);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "d", "price"})
    void anUnrelatedWordFindsNoName(String typed) {
        assertThat(Spelling.nearest(typed, NAMES)).isEmpty();
    }
}
