package dev.coppice.disk.internal.format1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.sqlite.SQLiteConfig;

/** The real SQLite, with the tables of format 1. */
final class Sqlite implements AutoCloseable {
    private final Path folder;
    private final Connection connection;

    private Sqlite(Path folder) throws SQLException {
        this.folder = folder;
        this.connection = new SQLiteConfig().createConnection("jdbc:sqlite:" + folder.resolve("nodes.db"));
    }

    static Sqlite create(Path parent, int pageSize) throws IOException, SQLException {
        Sqlite sqlite = new Sqlite(Files.createTempDirectory(parent, "sqlite"));
        sqlite.execute(
                "PRAGMA page_size = " + pageSize,
                "PRAGMA synchronous = OFF",
                "PRAGMA journal_mode = WAL",
                "PRAGMA wal_autocheckpoint = 0",
                "CREATE TABLE node (path BLOB PRIMARY KEY, version INTEGER NOT NULL, checksum INTEGER NOT NULL,"
                        + " attributes BLOB NOT NULL) WITHOUT ROWID",
                "CREATE TABLE checkpoint (last_commit INTEGER NOT NULL, complement INTEGER NOT NULL)",
                "INSERT INTO checkpoint VALUES (0, -1)",
                "PRAGMA wal_checkpoint(RESTART)");
        return sqlite;
    }

    /** The rows that SQLite's own recovery finds in those files. */
    static Map<String, String> recover(Path parent, MemoryFiles files) throws IOException, SQLException {
        Path folder = Files.createTempDirectory(parent, "recovered");
        for (String name : new String[] {"nodes.db", "nodes.db-wal"}) {
            Files.write(folder.resolve(name), files.contents().get(name));
        }
        try (Sqlite sqlite = new Sqlite(folder)) {
            sqlite.execute("PRAGMA synchronous = OFF");
            return sqlite.rows();
        }
    }

    void execute(String... statements) throws SQLException {
        for (String sql : statements) {
            try (Statement statement = connection.createStatement()) {
                statement.execute(sql);
            }
        }
    }

    void put(Row row) throws SQLException {
        try (PreparedStatement put = connection.prepareStatement("INSERT OR REPLACE INTO node VALUES (?, ?, ?, ?)")) {
            put.setBytes(1, row.key());
            put.setLong(2, row.version());
            put.setInt(3, NodeTree.checksumOf(row));
            put.setBytes(4, row.attributes());
            put.execute();
        }
    }

    /** Writes and removes random rows. Versions are of every width, and an eighth of the values are up to that long. */
    void churn(Random random, int writes, int longestValue) throws SQLException {
        for (int i = 0; i < writes; i++) {
            byte[] key = {(byte) random.nextInt(256), (byte) random.nextInt(4)};
            if (random.nextInt(4) == 0) {
                execute("DELETE FROM node WHERE path = (SELECT min(path) FROM node WHERE path >= x'"
                        + MemoryFiles.hex(key) + "')");
            } else {
                byte[] attributes = new byte[random.nextInt(random.nextInt(8) == 0 ? longestValue : 40)];
                random.nextBytes(attributes);
                put(new Row(key, random.nextLong() >>> (1 + random.nextInt(63)), attributes));
            }
        }
    }

    Map<String, String> rows() throws SQLException {
        Map<String, String> rows = new TreeMap<>();
        try (Statement statement = connection.createStatement();
                ResultSet row =
                        statement.executeQuery("SELECT lower(hex(path)), version, lower(hex(attributes)) FROM node")) {
            while (row.next()) {
                rows.put(row.getString(1), row.getLong(2) + " " + row.getString(3));
            }
        }
        return rows;
    }

    MemoryFiles files() throws IOException {
        return MemoryFiles.copyOf(folder);
    }

    @Override
    public void close() throws SQLException {
        connection.close();
    }
}
