package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Soak;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SmallHeapTest {
    @TempDir
    Path folder;

    /** The shapes are 16 MB nodes, 1 MB nodes, tiny nodes, and paths of many names of 4,096 characters. */
    @ParameterizedTest
    @CsvSource({"huge,4", "large,4", "tiny,2", "deep,3"})
    void theLargestCommitsGoThroughLogCheckpointMergeAndRecoveryIn128Megabytes(String shape, String rounds)
            throws Exception {
        String written = SmallHeap.run("128m", shape, folder.toString(), rounds);

        assertThat(Long.parseLong(written)).isPositive();
        assertThat(SmallHeap.run("128m", "recover", folder.toString(), shape)).isEqualTo(written);
    }

    @Test
    @Timeout(value = 1, unit = TimeUnit.HOURS)
    @EnabledIfSystemProperty(named = Soak.PROPERTY, matches = "true")
    void fiftyMillionNodesLoadReopenAndAreReadIn256Megabytes() throws Exception {
        System.out.println(SmallHeap.run("256m", "load", folder.toString(), "50000000"));
        System.out.println(SmallHeap.run("256m", "read", folder.toString(), "50000000"));
    }
}
