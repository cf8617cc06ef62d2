package dev.coppice.disk.internal.format1;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/**
 * Whatever a folder holds, the reader returns, with its rows in order. A fuzzer would hardly find a database by itself, so
 * its input is a list of edits to a sound folder. The soak runs this under Jazzer.
 */
class FormatOneFuzzer {
    private static final int EDIT_BYTES = 4;

    private static MemoryFiles sample;

    @BeforeAll
    static void makeTheSample(@TempDir Path folder) throws IOException, SQLException {
        sample = soundFolder(folder);
    }

    @FuzzTest(maxDuration = "60s")
    void fuzz(byte[] input) throws IOException {
        edited(sample, input).read(1000);
    }

    static MemoryFiles soundFolder(Path scratch) throws IOException, SQLException {
        try (Sqlite sqlite = Sqlite.create(scratch, 512)) {
            Random random = new Random(1);
            sqlite.churn(random, 100, 1200);
            sqlite.execute("DELETE FROM node WHERE path > x'c0'", "PRAGMA wal_checkpoint(TRUNCATE)");
            sqlite.churn(random, 1, 40);
            return new SegmentWriter(1)
                    .append(1, 0, List.of(new LoggedWrites.Write(new byte[] {1}, 1, new byte[9])))
                    .append(1, 1, List.of())
                    .addTo(sqlite.files());
        }
    }

    /** Each four bytes pick a file, an offset and a new byte. All of them are also a commit, with a right checksum. */
    static MemoryFiles edited(MemoryFiles sound, byte[] input) {
        MemoryFiles files = new SegmentWriter(2).appendBody(2, 1, input).addTo(sound);
        List<String> names = List.of("nodes.db", "nodes.db", "nodes.db-wal", new SegmentWriter(1).name());
        for (ByteBuffer edits = ByteBuffer.wrap(input); edits.remaining() >= EDIT_BYTES; ) {
            String name = names.get(Math.floorMod(edits.get(), names.size()));
            int offset = edits.getChar() % files.contents().get(name).length;
            files = files.flipped(name, offset, edits.get());
        }
        return files;
    }
}
