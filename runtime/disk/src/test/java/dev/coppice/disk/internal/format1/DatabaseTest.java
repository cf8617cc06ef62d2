package dev.coppice.disk.internal.format1;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Soak;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The reader of SQLite's files, beside SQLite itself. */
class DatabaseTest {
    private final Random random = new Random(1);

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(ints = {512, 8192, 65_536})
    void readsWhatSqliteReadsThroughWritesRemovalsAndCheckpoints(int pageSize) throws Exception {
        try (Sqlite sqlite = Sqlite.create(folder, pageSize)) {
            for (int round = 0; round < 12; round++) {
                assertReads(sqlite.files(), sqlite.rows());
                sqlite.execute("BEGIN");
                sqlite.churn(random, 200, Math.min(3 * pageSize, 80_000));
                sqlite.execute(round == 8 ? "DELETE FROM node WHERE path > x'10'" : "SELECT 1", "COMMIT");
                if (round % 3 == 1) {
                    sqlite.execute("PRAGMA wal_checkpoint(RESTART)");
                }
            }
            // A third table would not fit in the first page of the smallest size, which format 1 never used.
            sqlite.execute("VACUUM", pageSize > 512 ? "ANALYZE" : "SELECT 1");
            assertReads(sqlite.files(), sqlite.rows());
        }
    }

    @Test
    void readsRowsOfEveryLengthAroundThePointsWhereTheyOverflow() throws Exception {
        try (Sqlite sqlite = Sqlite.create(folder, 512)) {
            sqlite.execute("BEGIN");
            for (int length = 0; length < 1600; length++) {
                byte[] bytes = new byte[length];
                random.nextBytes(bytes);
                sqlite.put(new Row(ByteBuffer.allocate(4).putInt(length).array(), length, bytes));
                sqlite.put(new Row(Arrays.copyOf(bytes, length + 1), length, new byte[0]));
            }
            sqlite.execute("COMMIT");
            assertReads(sqlite.files(), sqlite.rows());
        }
    }

    @Test
    void leavesOutTheFramesOfATransactionThatDidNotCommit() throws Exception {
        try (Sqlite sqlite = Sqlite.create(folder, 512)) {
            sqlite.churn(random, 20, 1000);
            Map<String, String> committed = sqlite.rows();
            int logBytes = sqlite.files().contents().get("nodes.db-wal").length;
            sqlite.execute("PRAGMA cache_size = 10", "BEGIN");
            sqlite.churn(random, 500, 1000);
            assertThat(sqlite.files().contents().get("nodes.db-wal")).hasSizeGreaterThan(logBytes);
            assertReads(sqlite.files(), committed);
        }
    }

    @Test
    void endsATornOrDamagedWriteAheadLogWhereSqliteDoes() throws Exception {
        try (Sqlite sqlite = Sqlite.create(folder, 512)) {
            sqlite.churn(random, 40, 1000);
            MemoryFiles whole = sqlite.files();
            byte[] log = whole.contents().get("nodes.db-wal");
            Set<Map<String, String>> states = new HashSet<>();
            for (int i = 0; i < 60; i++) {
                int offset = random.nextInt(log.length);
                MemoryFiles files = i % 2 == 0
                        ? whole.with("nodes.db-wal", Arrays.copyOf(log, offset))
                        : whole.flipped("nodes.db-wal", offset, 1);
                Map<String, String> expected = Sqlite.recover(folder, files);
                assertReads(files, expected);
                states.add(expected);
            }
            assertThat(states).hasSizeGreaterThan(10);
        }
    }

    @Test
    void aFlippedByteNeverYieldsAWrongRowAndEveryLostRowIsListed() throws Exception {
        try (Sqlite sqlite = Sqlite.create(folder, 512)) {
            sqlite.churn(random, 150, 700);
            sqlite.execute("DELETE FROM node WHERE path > x'c0'", "PRAGMA wal_checkpoint(TRUNCATE)");
            Map<String, String> rows = sqlite.rows();
            MemoryFiles whole = sqlite.files();
            int losses = 0;
            for (int offset = 0; offset < whole.contents().get("nodes.db").length; offset++) {
                for (int flips = Soak.size(1, 16); flips > 0; flips--) {
                    int bits = 1 << random.nextInt(8);
                    MemoryFiles.Reading found =
                            whole.flipped("nodes.db", offset, bits).read();
                    assertThat(rows.entrySet().containsAll(found.rows.entrySet()))
                            .as("only true rows after %x at %d", bits, offset)
                            .isTrue();
                    if (found.rows.size() < rows.size()) {
                        losses++;
                        assertThat(found.damage)
                                .as("after %x at %d", bits, offset)
                                .isNotEmpty();
                        assertThat(found.lostRanges.isEmpty()
                                        || rows.keySet().stream()
                                                .allMatch(key -> found.rows.containsKey(key) || found.saysLost(key)))
                                .as("all lost rows in the ranges after %x at %d", bits, offset)
                                .isTrue();
                    }
                }
            }
            assertThat(losses).isGreaterThan(1000);
        }
    }

    @Test
    void aTruncatedDatabaseIsReportedAndItsFirstPagesAreStillRead() throws Exception {
        try (Sqlite sqlite = Sqlite.create(folder, 8192)) {
            sqlite.churn(random, 300, 9000);
            sqlite.execute("PRAGMA wal_checkpoint(TRUNCATE)");
            byte[] content = sqlite.files().contents().get("nodes.db");
            MemoryFiles.Reading found = sqlite.files()
                    .with("nodes.db", Arrays.copyOf(content, content.length * 3 / 4))
                    .read();
            assertThat(found.damage).first().asString().contains("nodes.db is damaged at page");
            assertThat(sqlite.rows()).containsAllEntriesOf(found.rows);
            assertThat(found.rows).isNotEmpty();
            assertThat(sqlite.files().with("nodes.db", new byte[0]).read().damage)
                    .isNotEmpty();
        }
    }

    private static void assertReads(MemoryFiles files, Map<String, String> expected) throws Exception {
        MemoryFiles.Reading found = files.read();
        assertThat(found.damage).isEmpty();
        assertThat(found.rows).isEqualTo(expected);
    }
}
