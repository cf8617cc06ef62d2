package dev.coppice.disk.internal.format1;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RedoLogReaderTest {
    private static final int CHECKPOINT = 10;

    private final Random random = new Random(1);
    private MemoryFiles database;
    private Map<String, String> rows;

    @BeforeEach
    void makeADatabase(@TempDir Path folder) throws Exception {
        try (Sqlite sqlite = Sqlite.create(folder, 512)) {
            sqlite.churn(random, 100, 100);
            sqlite.execute(
                    "UPDATE checkpoint SET last_commit = " + CHECKPOINT + ", complement = " + ~CHECKPOINT,
                    "PRAGMA wal_checkpoint(TRUNCATE)");
            database = sqlite.files();
            rows = sqlite.rows();
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 5000, 1 << 24})
    void laysTheCommitsAfterTheCheckpointOverTheTableInAnyAmountOfMemory(long memoryBytes) throws Exception {
        MemoryFiles files = database;
        for (long first = 1; first < 60; first += 7) {
            SegmentWriter segment = new SegmentWriter(first);
            for (long commit = first; commit < first + 7; commit++) {
                segment.append(commit, commit - 1, randomWrites(commit)).append(commit, commit, List.of());
            }
            files = segment.addTo(files);
        }
        MemoryFiles.Reading found = files.read(memoryBytes);
        assertThat(found.damage).isEmpty();
        assertThat(found.lastCommit).isEqualTo(63);
        assertThat(found.rows).isEqualTo(rows);
    }

    @Test
    void dropsATornCommitAndTheUnsyncedOnesBehindIt() throws Exception {
        SegmentWriter segment = new SegmentWriter(11).append(11, 10, write(11));
        int torn = segment.size();
        segment.append(12, 11, write(12)).append(13, 11, write(13));
        MemoryFiles.Reading found =
                segment.addTo(database).flipped(segment.name(), torn + 26, 1).read();
        assertThat(found.damage).isEmpty();
        assertThat(found.lastCommit).isEqualTo(11);
        assertThat(found.rows).containsKey("0b").doesNotContainKeys("0c", "0d");
    }

    @Test
    void reportsEachDamagedByteOfASyncedCommitAndReadsTheLaterOnes() throws Exception {
        SegmentWriter segment = new SegmentWriter(11).append(11, 10, write(11));
        int start = segment.size();
        int end = segment.append(12, 11, write(12)).size();
        MemoryFiles files = segment.append(13, 12, write(13)).addTo(database);
        for (int offset = start; offset < end; offset++) {
            MemoryFiles.Reading found =
                    files.flipped(segment.name(), offset, 0x10).read();
            assertThat(found.damage)
                    .containsExactly(
                            "disk/" + segment.name() + " is damaged at offset " + start + ": commit 12 is missing");
            assertThat(found.rows).containsKeys("0b", "0d").doesNotContainKey("0c");
        }
    }

    @Test
    void aMarkerShowsThatTheLastCommitIsDamagedAndNotTorn() throws Exception {
        SegmentWriter segment = new SegmentWriter(11).append(11, 10, write(11)).append(11, 11, List.of());
        assertThat(segment.addTo(database)
                        .flipped(segment.name(), Segment.FIRST_RECORD, 1)
                        .read()
                        .damage)
                .singleElement()
                .asString()
                .endsWith("commit 11 is missing");
    }

    @Test
    void reportsASegmentThatIsMissingShortOrWithoutItsHeader() throws Exception {
        SegmentWriter first = new SegmentWriter(11).append(11, 10, write(11));
        SegmentWriter later = new SegmentWriter(14).append(14, 13, write(14));
        assertThat(later.addTo(database).read().damage)
                .singleElement()
                .asString()
                .endsWith("11 to 13 are missing");
        assertThat(later.addTo(first.addTo(database)).read().damage)
                .singleElement()
                .asString()
                .endsWith("12 to 13 are missing");
        assertThat(first.addTo(database).flipped(first.name(), 17, 1).read().damage)
                .singleElement()
                .asString()
                .endsWith("the header is not whole");
    }

    private static List<LoggedWrites.Write> write(int commit) {
        return List.of(new LoggedWrites.Write(new byte[] {(byte) commit}, commit, new byte[] {1, 2, 3}));
    }

    /** Makes some writes, a few of them longer than the reader's window, and applies them to the expected rows. */
    private List<LoggedWrites.Write> randomWrites(long commit) {
        List<LoggedWrites.Write> writes = new ArrayList<>();
        for (int i = 0; i < 8; i++) {
            byte[] key = {(byte) (32 * i + random.nextInt(16)), 0};
            byte[] attributes = random.nextInt(3) == 0 ? null : new byte[random.nextInt(40) == 0 ? 70_000 : 50];
            writes.add(new LoggedWrites.Write(key, commit, attributes));
            if (commit > CHECKPOINT && attributes == null) {
                rows.remove(MemoryFiles.hex(key));
            } else if (commit > CHECKPOINT) {
                random.nextBytes(attributes);
                rows.put(MemoryFiles.hex(key), MemoryFiles.describe(commit, attributes));
            }
        }
        return writes;
    }
}
