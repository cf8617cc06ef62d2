package dev.coppice.disk.internal.folder;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.coppice.disk.internal.io.Closeables;
import dev.coppice.disk.internal.io.SystemFolder;
import dev.coppice.store.StorageException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * The operating system's lock on a folder. It can be lost without notice, so {@link Ownership} stands behind it.
 *
 * <p>It takes two locks. Closing any descriptor of a file drops the whole process's POSIX lock on it, so a second store
 * in this JVM must be turned away before it opens the file that keeps other processes out. The JVM's own table of locks
 * does that, on the first file.
 */
public final class FolderLock implements Closeable {
    private final Path path;
    private final boolean readOnly;
    private final Deque<AsynchronousFileChannel> held = new ArrayDeque<>();

    private FolderLock(Path path, boolean readOnly) {
        this.path = path;
        this.readOnly = readOnly;
    }

    /**
     * Creates the folder if it is missing, and keeps everybody else out.
     *
     * @throws StorageException if it is in use
     */
    public static FolderLock forWriting(Path path) throws IOException {
        create(path);
        return new FolderLock(path, false).acquire();
    }

    /**
     * Keeps writers out, and changes nothing. Other processes may read beside this one.
     *
     * @throws StorageException if the folder is in use
     */
    public static FolderLock forReading(Path path) throws IOException {
        return new FolderLock(path, true).acquire();
    }

    @Override
    public void close() throws IOException {
        Closeables.closeAll(held);
    }

    private FolderLock acquire() throws IOException {
        try {
            lock("jvm.lock", true);
            lock("process.lock", readOnly);
            return this;
        } catch (IOException | RuntimeException failure) {
            try (Closeable release = this) {
                throw failure;
            }
        }
    }

    private void lock(String name, boolean shared) throws IOException {
        Path file = path.resolve(name);
        if (readOnly && !Files.exists(file)) {
            return;
        }
        AsynchronousFileChannel channel = readOnly
                ? AsynchronousFileChannel.open(file, READ)
                : AsynchronousFileChannel.open(file, CREATE, READ, WRITE);
        held.push(channel);
        try {
            if (channel.tryLock(0, Long.MAX_VALUE, shared) == null) {
                throw new StorageException(path + " is in use by another process; stop it, or use another folder");
            }
        } catch (OverlappingFileLockException taken) {
            throw new StorageException(path + " is in use by another store in this process", taken);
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
