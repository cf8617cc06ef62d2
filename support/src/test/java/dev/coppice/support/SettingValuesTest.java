package dev.coppice.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingValuesTest {
    @ParameterizedTest
    @CsvSource({
        "0,0,0",
        "1000,1000,1000",
        "64m,67108864,64m",
        "64 MB,67108864,64m",
        "64 MiB,67108864,64m",
        "1024k,1048576,1m"
    })
    void sizesAreReadAndSpelled(String text, long bytes, String spelled) {
        assertThat(SettingValues.size("k", text)).isEqualTo(bytes);
        assertThat(SettingValues.formatSize(bytes)).isEqualTo(spelled);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "m", "-1m", "1.5g", "64x", "64 iB", "999999999999999999t"})
    void aBadSizeNamesKeyAndValue(String text) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SettingValues.size("store.cache.heap", text))
                .withMessageStartingWith("store.cache.heap cannot be '" + text + "'");
    }

    @Test
    void aDurationNeedsItsUnit() {
        assertThat(SettingValues.duration("k", "250ms")).isEqualTo(Duration.ofMillis(250));
        assertThat(SettingValues.duration("k", "2m")).isEqualTo(Duration.ofMinutes(2));
        assertThatIllegalArgumentException().isThrownBy(() -> SettingValues.duration("k", "10"));
    }

    @Test
    void aChoiceForgivesCaseAndListsTheOthers() {
        List<String> choices = List.of("READ_COMMITTED", "per-node");
        assertThat(SettingValues.choice("k", "read-committed", choices)).isEqualTo("READ_COMMITTED");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SettingValues.choice("k", "x", choices))
                .withMessage("k cannot be 'x': use one of READ_COMMITTED, per-node");
    }
}
