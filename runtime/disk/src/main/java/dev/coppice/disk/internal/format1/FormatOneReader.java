package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The nodes of a folder of format 1, as its own recovery would have found them: SQLite's main file, then its write-ahead
 * log, then the redo log. For one thread, while nobody writes to the folder.
 *
 * <p>It holds one row, a batch of logged writes, two bits for each page and an offset for each page of the write-ahead log.
 */
public final class FormatOneReader implements Closeable {
    public static final String DATABASE = "nodes.db";

    private static final String WRITE_AHEAD_LOG = DATABASE + "-wal";
    private static final Pattern OWN_FILE = Pattern.compile("nodes\\.db(-wal|-shm|-journal)?|[0-9]{19}\\.(log|spare)");

    private final Folder folder;
    private final long memoryBytes;
    private final ReadableFile mainFile;
    private @Nullable ReadableFile writeAheadFile;
    private final Pages pages;
    private final Database database;
    private final OptionalLong checkpoint;
    private final long lastCommit;
    private long loggedBytes;

    /**
     * Opens the database, and checks the redo log.
     *
     * @param memoryBytes for sorting the redo log, which is read about once for each time that it exceeds this
     */
    public FormatOneReader(Folder folder, long memoryBytes, DamageListener listener) throws IOException {
        this.folder = folder;
        this.memoryBytes = memoryBytes;
        mainFile = folder.read(DATABASE);
        try {
            writeAheadFile = folder.exists(WRITE_AHEAD_LOG) ? folder.read(WRITE_AHEAD_LOG) : null;
            pages = new Pages(mainFile, writeAheadFile);
            database = new Database(pages, folder.locate(DATABASE), listener);
            checkpoint = database.readCheckpoint();
            lastCommit = new RedoLogReader(folder, listener, this::countLogged).replay(checkpoint);
        } catch (IOException | RuntimeException | Error failure) {
            try (mainFile;
                    Closeable other = writeAheadFile) {
                throw failure;
            }
        }
    }

    /** Says whether a file of that name holds data of format 1. */
    public static boolean ownsFile(String name) {
        return OWN_FILE.matcher(name).matches();
    }

    public long lastCommit() {
        return lastCommit;
    }

    /** No fewer bytes than the keys and attributes of all nodes take. */
    public long sizeInBytes() {
        return pages.totalBytes() + loggedBytes;
    }

    /** Hands on every node, in the order of the keys. */
    public void forEach(Row.Sink sink) throws IOException {
        LoggedWrites logged = new LoggedWrites(folder, checkpoint, memoryBytes);
        database.forEachRow(row -> {
            if (!handOnLogged(logged, row.key(), sink)) {
                sink.accept(row);
            }
        });
        handOnLogged(logged, null, sink);
    }

    @Override
    public void close() throws IOException {
        try (Closeable other = writeAheadFile) {
            mainFile.close();
        }
    }

    private void countLogged(byte[] key, long commit, byte @Nullable [] attributes) {
        loggedBytes += key.length + (attributes == null ? 0 : attributes.length);
    }

    /** Hands on the logged nodes up to and with a key, and says whether the log replaces or removes the row of that key. */
    private static boolean handOnLogged(LoggedWrites logged, byte @Nullable [] key, Row.Sink sink) throws IOException {
        boolean superseded = false;
        for (LoggedWrites.Write write = logged.takeUpTo(key); write != null; write = logged.takeUpTo(key)) {
            byte[] attributes = write.attributes();
            if (attributes != null) {
                sink.accept(new Row(write.key(), write.version(), attributes));
            }
            superseded = Arrays.equals(write.key(), key);
        }
        return superseded;
    }
}
