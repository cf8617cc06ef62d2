package dev.coppice.transfer.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DuplicateKeysTest {
    @ParameterizedTest
    @ValueSource(longs = {1000, Long.MAX_VALUE})
    void findsTheSameDuplicatesInMemoryAndInFiles(long memory) throws IOException {
        try (DuplicateKeys keys = new DuplicateKeys(false, memory)) {
            for (int record = 1; record <= 1003; record++) {
                keys.add(new DuplicateKeys.Use("key " + record % 1000, record, record));
            }
            assertThat(keys.findDuplicates().stream()).containsExactly(1001, 1002, 1003);
            assertThat(keys.firstClash().first().key()).isEqualTo("key 1");
        }
    }
}
