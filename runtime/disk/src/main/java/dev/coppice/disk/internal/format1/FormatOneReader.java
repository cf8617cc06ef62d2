package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.store.Progress;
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
final class FormatOneReader implements Closeable {
    static final String DATABASE = "nodes.db";

    private static final long MOST_SORTING_BYTES = 128 << 20;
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
    private long nodes;
    private long unreportedBytes;

    /** Opens the database, and checks the redo log. */
    FormatOneReader(Folder folder, DamageListener listener) throws IOException {
        this(folder, Math.min(MOST_SORTING_BYTES, Runtime.getRuntime().maxMemory() / 8), listener);
    }

    /** The redo log is sorted in {@code memoryBytes}, and is read about once for each time that it exceeds them. */
    FormatOneReader(Folder folder, long memoryBytes, DamageListener listener) throws IOException {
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
    static boolean ownsFile(String name) {
        return OWN_FILE.matcher(name).matches();
    }

    long lastCommit() {
        return lastCommit;
    }

    /** About how many bytes have to be read. */
    long sizeInBytes() throws IOException {
        return pages.bytesInUse() + loggedBytes;
    }

    /**
     * Hands on every node, in the order of the keys, and returns their number. Call it once.
     *
     * @param progress is told of the bytes read, out of {@link #sizeInBytes}, after each {@code reportBytes} of nodes
     */
    long forEach(Row.Sink sink, long reportBytes, Progress progress) throws IOException {
        Row.Sink counting = row -> {
            sink.accept(row);
            nodes++;
            unreportedBytes += row.key().length + row.attributes().length;
            if (unreportedBytes >= reportBytes) {
                unreportedBytes = 0;
                progress.report(pages.bytesSeen(), sizeInBytes());
            }
        };
        LoggedWrites logged = new LoggedWrites(folder, checkpoint, memoryBytes);
        database.forEachRow(row -> {
            if (!handOnLogged(logged, row.key(), counting)) {
                counting.accept(row);
            }
        });
        handOnLogged(logged, null, counting);
        return nodes;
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
