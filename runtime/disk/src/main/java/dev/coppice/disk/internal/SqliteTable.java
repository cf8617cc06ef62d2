package dev.coppice.disk.internal;

import dev.coppice.storage.Page;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.store.internal.keys.PathKeys;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The checkpointed nodes, in one SQLite table. SQLite does not checksum its pages, so each row carries its own. */
final class SqliteTable implements NodeTable {
    private static final int PAGE_BYTES = 1 << 20;
    private static final int BATCH_ROWS = 512;

    private static final String READ = "SELECT version, checksum, attributes FROM node WHERE path = ?";
    private static final String SCAN =
            "SELECT version, checksum, attributes, path FROM node WHERE path >= ? AND path < ? ORDER BY path";
    private static final String PUT = "INSERT OR REPLACE INTO node VALUES (?, ?, ?, ?)";
    private static final String DELETE = "DELETE FROM node WHERE path = ?";

    @SuppressWarnings("ArrayRecordComponent") // Lives only while a checkpoint is sorted and written.
    private record KeyedEntry(byte[] key, DirtyNodes.Entry entry) {}

    private final Path file;
    private final SqliteReaders readers;
    private @Nullable SqliteConnection writer;
    private volatile long checkpoint;

    /** Opens the database. If {@code create} is set, it may be missing or half made. */
    SqliteTable(Path file, boolean create) {
        this.file = file;
        this.readers = new SqliteReaders(file);
        try {
            if (create) {
                createSchema(writer());
            }
            checkpoint = writer().queryLong("SELECT last_commit FROM checkpoint");
            if (writer().queryLong("SELECT complement FROM checkpoint") != ~checkpoint) {
                throw new SQLException("the number of the last checkpoint is damaged");
            }
        } catch (SQLException failure) {
            throw abandonWriter("cannot open ", failure);
        }
    }

    @Override
    public long checkpoint() {
        return checkpoint;
    }

    @Override
    public @Nullable StoredNode read(Fqn path) {
        byte[] key = PathKeys.encode(path);
        Optional<StoredNode> node = readers.run(connection -> {
            PreparedStatement query = connection.prepare(READ);
            query.setBytes(1, key);
            try (ResultSet row = query.executeQuery()) {
                return row.next() ? Optional.of(toNode(row, key, path)) : Optional.empty();
            }
        });
        return node.orElse(null);
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        return readers.run(connection -> {
            PreparedStatement query = connection.prepare(SCAN);
            query.setBytes(1, PathKeys.encode(from));
            query.setBytes(2, PathKeys.encode(to));
            PathKeys.Decoder keys = new PathKeys.Decoder();
            List<StoredNode> nodes = new ArrayList<>();
            long bytes = 0;
            try (ResultSet row = query.executeQuery()) {
                while (row.next()) {
                    byte[] key = bytesOf(row, 4);
                    StoredNode node = toNode(row, key, decode(keys, key));
                    if (nodes.size() == limit || bytes >= PAGE_BYTES) {
                        return new Page(nodes, node.path());
                    }
                    nodes.add(node);
                    bytes += key.length + node.attributes().length;
                }
            }
            return new Page(nodes, null);
        });
    }

    @Override
    public void write(Collection<DirtyNodes.Entry> entries, long lastCommit) {
        // In key order, each page of the table is visited once.
        List<KeyedEntry> sorted = new ArrayList<>(entries.size());
        entries.forEach(entry -> sorted.add(new KeyedEntry(PathKeys.encode(entry.path()), entry)));
        sorted.sort((a, b) -> Arrays.compareUnsigned(a.key, b.key));
        try {
            SqliteConnection connection = writer();
            connection.execute("BEGIN IMMEDIATE");
            for (int from = 0; from < sorted.size(); from += BATCH_ROWS) {
                writeBatch(connection, sorted.subList(from, Math.min(sorted.size(), from + BATCH_ROWS)));
            }
            readers.beforeCommit();
            connection.execute(
                    "UPDATE checkpoint SET last_commit = " + lastCommit + ", complement = " + ~lastCommit, "COMMIT");
            checkpoint = lastCommit;
            // SQLite's automatic checkpoint does not wait for readers, so steady reads would let its log grow.
            connection.execute("PRAGMA wal_checkpoint(RESTART)");
        } catch (SQLException failure) {
            throw abandonWriter("cannot write ", failure);
        } finally {
            readers.afterCommit();
        }
    }

    /** On a new connection, whose page cache cannot hide what is on the disk. */
    @Override
    public void check(Consumer<String> problems) {
        try (SqliteConnection connection = new SqliteConnection(file);
                ResultSet row = connection.prepare("PRAGMA integrity_check(20)").executeQuery()) {
            while (row.next()) {
                if (!row.getString(1).equals("ok")) {
                    problems.accept(damage(row.getString(1).replace('\n', ' ')).getMessage());
                }
            }
        } catch (SQLException failure) {
            throw damage(String.valueOf(failure.getMessage()));
        }
        readers.forgetPages();
    }

    @Override
    public long sizeInBytes() {
        return file.toFile().length();
    }

    @Override
    public void close() {
        try (SqliteConnection closing = writer) {
            writer = null;
            readers.close();
        }
    }

    private static void writeBatch(SqliteConnection connection, List<KeyedEntry> batch) throws SQLException {
        PreparedStatement put = connection.prepare(PUT);
        PreparedStatement delete = connection.prepare(DELETE);
        for (KeyedEntry each : batch) {
            byte[] attributes = each.entry.attributes();
            if (attributes == null) {
                delete.setBytes(1, each.key);
                delete.addBatch();
            } else {
                put.setBytes(1, each.key);
                put.setLong(2, each.entry.version());
                put.setInt(3, checksum(each.key, each.entry.version(), attributes));
                put.setBytes(4, attributes);
                put.addBatch();
            }
        }
        put.executeBatch();
        delete.executeBatch();
    }

    private static void createSchema(SqliteConnection connection) throws SQLException {
        connection.execute(
                // A row of up to 2 KB then needs no overflow page.
                "PRAGMA page_size = 8192",
                "PRAGMA journal_mode = WAL",
                "BEGIN IMMEDIATE",
                "CREATE TABLE IF NOT EXISTS node (path BLOB PRIMARY KEY, version INTEGER NOT NULL,"
                        + " checksum INTEGER NOT NULL, attributes BLOB NOT NULL) WITHOUT ROWID",
                "CREATE TABLE IF NOT EXISTS checkpoint (last_commit INTEGER NOT NULL, complement INTEGER NOT NULL)",
                "INSERT INTO checkpoint SELECT 0, -1 WHERE NOT EXISTS (SELECT * FROM checkpoint)",
                "COMMIT");
    }

    private SqliteConnection writer() throws SQLException {
        if (writer == null) {
            writer = new SqliteConnection(file);
            writer.execute(
                    // With less than FULL, a power cut may undo a commit, and the redo log is recycled after it.
                    "PRAGMA synchronous = FULL",
                    "PRAGMA fullfsync = ON",
                    "PRAGMA wal_autocheckpoint = 0",
                    "PRAGMA journal_size_limit = 33554432",
                    "PRAGMA cache_size = -8192");
        }
        return writer;
    }

    /** After a failure it is unknown whether a transaction is open, so the next write starts afresh. */
    private StorageException abandonWriter(String what, SQLException cause) {
        StorageException failure = new StorageException(what + file + ": " + cause.getMessage(), cause);
        try (SqliteConnection failed = writer) {
            writer = null;
        } catch (StorageException alsoFailed) {
            failure.addSuppressed(alsoFailed);
        }
        return failure;
    }

    private StoredNode toNode(ResultSet row, byte[] key, Fqn path) throws SQLException {
        long version = row.getLong(1);
        byte[] attributes = bytesOf(row, 3);
        if (row.getInt(2) != checksum(key, version, attributes)) {
            throw damage("the row of " + path + " fails its checksum");
        }
        return new StoredNode(path, version, attributes);
    }

    private Fqn decode(PathKeys.Decoder keys, byte[] key) {
        try {
            return keys.decode(key);
        } catch (IllegalArgumentException malformed) {
            throw damage("a row has a malformed path");
        }
    }

    private StorageException damage(String what) {
        return new StorageException(file + " is damaged: " + what + "; restore from a backup");
    }

    private static byte[] bytesOf(ResultSet row, int column) throws SQLException {
        byte[] bytes = row.getBytes(column);
        return bytes == null ? new byte[0] : bytes;
    }

    private static int checksum(byte[] key, long version, byte[] attributes) {
        CRC32C crc = new CRC32C();
        crc.update(key);
        crc.update(ByteBuffer.allocate(Long.BYTES).putLong(version).array());
        crc.update(attributes);
        return (int) crc.getValue();
    }
}
