package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.coppice.store.StorageException;
import java.io.Closeable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sole use of a store's folder, once its format is known to be ours. */
final class StoreFolder implements Closeable {
    static final int FORMAT = 1;

    private static final String FORMAT_FILE = "format";
    private static final String FORMAT_PREFIX = "coppice store format ";
    private static final Pattern FORMAT_LINE = Pattern.compile(FORMAT_PREFIX + "([1-9][0-9]{0,8})\\s*");

    private final Path path;
    private final AsynchronousFileChannel jvmLock;
    private final AsynchronousFileChannel processLock;

    /**
     * Takes two locks. Closing any descriptor of a file drops the whole process's POSIX lock on it, so a second store in
     * this JVM must be turned away before it opens the file that keeps other processes out. The JVM's own table of locks
     * does that, on the first file.
     */
    StoreFolder(Path path) throws IOException {
        this.path = path;
        checkFormat();
        create(path);
        jvmLock = lock("jvm.lock", true);
        try {
            processLock = lock("process.lock", false);
        } catch (IOException | RuntimeException failure) {
            jvmLock.close();
            throw failure;
        }
    }

    Path database() {
        return path.resolve("nodes.db");
    }

    /** Says whether the store still has to be created. The format file is the last step of that. */
    boolean isNew() throws IOException {
        if (!checkFormat()) {
            return true;
        }
        if (!Files.exists(database())) {
            throw new StorageException(database() + " is missing; restore the folder from a backup");
        }
        return false;
    }

    void markCreated() throws IOException {
        SystemFolder folder = new SystemFolder(path);
        String draft = FORMAT_FILE + ".new";
        byte[] line = (FORMAT_PREFIX + FORMAT + "\n").getBytes(ISO_8859_1);
        try (LogFolder.File file = folder.open(draft)) {
            file.write(0, line, line.length);
            file.sync();
        }
        folder.sync();
        folder.rename(draft, FORMAT_FILE);
        folder.sync();
    }

    @Override
    public void close() throws IOException {
        try (jvmLock) {
            processLock.close();
        }
    }

    /** Says whether there is a format file, and throws unless this version reads that format. */
    private boolean checkFormat() throws IOException {
        Path file = path.resolve(FORMAT_FILE);
        if (!Files.exists(file)) {
            return false;
        }
        try (InputStream in = new FileInputStream(file.toFile())) {
            Matcher line = FORMAT_LINE.matcher(new String(in.readNBytes(64), ISO_8859_1));
            if (!line.matches()) {
                throw new StorageException(file + " does not name a Coppice format; is this the right folder?");
            }
            if (Integer.parseInt(line.group(1)) > FORMAT) {
                throw new StorageException(path + " holds a store of format " + line.group(1)
                        + ", and this version reads up to format " + FORMAT + "; use a newer Coppice");
            }
        }
        return true;
    }

    private AsynchronousFileChannel lock(String name, boolean shared) throws IOException {
        AsynchronousFileChannel channel = AsynchronousFileChannel.open(path.resolve(name), CREATE, READ, WRITE);
        boolean locked = false;
        try {
            locked = channel.tryLock(0, Long.MAX_VALUE, shared) != null;
            if (!locked) {
                throw new StorageException(path + " is in use by another process; stop it, or use another folder");
            }
            return channel;
        } catch (OverlappingFileLockException held) {
            throw new StorageException(path + " is in use by another store in this process", held);
        } finally {
            if (!locked) {
                channel.close();
            }
        }
    }

    /** Creates the folder so that a power cut cannot undo it. */
    private static void create(Path folder) throws IOException {
        Path parent = folder.toAbsolutePath().getParent();
        if (!Files.isDirectory(folder) && parent != null) {
            create(parent);
            Files.createDirectories(folder);
            new SystemFolder(parent).sync();
        }
    }
}
