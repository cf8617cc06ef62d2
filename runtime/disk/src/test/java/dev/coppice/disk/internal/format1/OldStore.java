package dev.coppice.disk.internal.format1;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.coppice.disk.internal.io.SimulatedDisk;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * A crashed folder of format 1, with commit 1 in SQLite's main file, commit 2 in its write-ahead log and commit 3 in the
 * redo log.
 *
 * @param nodes what it holds, in order
 */
public record OldStore(Map<String, byte[]> files, List<StoredNode> nodes) {
    public static final long LAST_COMMIT = 3;

    /** Makes a store of that many nodes, whose database also has the free pages of a removed value of that size. */
    public static OldStore make(Path scratch, int count, int valueBytes, int freeBytes)
            throws IOException, SQLException {
        Random random = new Random(count);
        List<StoredNode> nodes = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            byte[] attributes = new byte[valueBytes];
            random.nextBytes(attributes);
            nodes.add(new StoredNode(Fqn.of("t", Integer.toString(1_000_000 + i)), 1 + i % LAST_COMMIT, attributes));
        }
        byte[] removed = PathKeys.encode(Fqn.of("removed"));
        List<LoggedWrites.Write> logged = new ArrayList<>(List.of(new LoggedWrites.Write(removed, LAST_COMMIT, null)));
        try (Sqlite sqlite = Sqlite.create(scratch, 8192)) {
            for (long commit = 1; commit < LAST_COMMIT; commit++) {
                sqlite.execute("PRAGMA wal_checkpoint(TRUNCATE)", "BEGIN");
                sqlite.put(new Row(removed, commit, new byte[commit == 1 ? freeBytes : 0]));
                for (StoredNode node : nodes) {
                    if (node.version() == commit) {
                        sqlite.put(new Row(PathKeys.encode(node.path()), commit, node.attributes()));
                    }
                }
                sqlite.execute("UPDATE checkpoint SET last_commit = " + commit + ", complement = " + ~commit, "COMMIT");
            }
            nodes.stream()
                    .filter(node -> node.version() == LAST_COMMIT)
                    .forEach(node -> logged.add(
                            new LoggedWrites.Write(PathKeys.encode(node.path()), LAST_COMMIT, node.attributes())));
            MemoryFiles files = new SegmentWriter(LAST_COMMIT)
                    .append(LAST_COMMIT, LAST_COMMIT - 1, logged)
                    .addTo(sqlite.files())
                    .with("format", "coppice store format 1\n".getBytes(US_ASCII));
            return new OldStore(files.contents(), nodes);
        }
    }

    public SimulatedDisk onNewDisk() {
        return new MemoryFiles(files).onDisk();
    }
}
