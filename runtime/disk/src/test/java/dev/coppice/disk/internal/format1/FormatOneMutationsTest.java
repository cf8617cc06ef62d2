package dev.coppice.disk.internal.format1;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The quick form of {@link FormatOneFuzzer}: seeded edits. */
class FormatOneMutationsTest {
    @Test
    void theReaderOfFormatOneReturnsOnAnyBytesAndAllocatesByNoDamagedLength(@TempDir Path folder) throws Exception {
        MemoryFiles sound = FormatOneFuzzer.soundFolder(folder);
        assertThat(sound.read().damage).isEmpty();
        ThreadMXBean memory = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        Random random = new Random(1);
        for (int i = 0; i < 3000; i++) {
            byte[] edits = new byte[random.nextInt(400)];
            random.nextBytes(edits);
            MemoryFiles files = FormatOneFuzzer.edited(sound, edits);
            long before = memory.getCurrentThreadAllocatedBytes();
            files.read();
            assertThat(memory.getCurrentThreadAllocatedBytes() - before).isLessThan(8 << 20);
        }
    }
}
