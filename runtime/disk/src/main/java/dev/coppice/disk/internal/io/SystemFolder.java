package dev.coppice.disk.internal.io;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.coppice.support.AtomicFile;
import dev.coppice.support.IoErrors;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A folder of the real file system. It writes without {@code FileChannel}, which one thread's interrupt closes for
 * everybody. An {@link AsynchronousFileChannel} is the JDK's only other way to {@code fdatasync}, and does that on the
 * caller's thread.
 */
public final class SystemFolder implements Folder {
    /** The JDK copies each read and write through native memory, so large ones go in parts. */
    static final int LARGEST_TRANSFER = 256 << 10;

    private static final Pattern NO_ROOM = Pattern.compile("No space left|quota exceeded|not enough space");

    private final Path folder;

    public SystemFolder(Path folder) {
        this.folder = folder;
    }

    @Override
    public List<String> list() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString()).toList();
        } catch (UncheckedIOException failure) {
            throw new IOException(failure.getMessage(), failure);
        }
    }

    @Override
    public boolean exists(String name) throws IOException {
        // Files.exists would take a failing disk for a missing file.
        try {
            Files.size(folder.resolve(name));
            return true;
        } catch (NoSuchFileException missing) {
            return false;
        }
    }

    @Override
    public long size(String name) throws IOException {
        try {
            return Files.size(folder.resolve(name));
        } catch (NoSuchFileException missing) {
            return 0;
        }
    }

    @Override
    public ReadableFile read(String name) throws IOException {
        return new SystemReader(folder.resolve(name));
    }

    @Override
    public WritableFile write(String name) throws IOException {
        try {
            return new SystemWriter(folder.resolve(name));
        } catch (IOException failure) {
            throw explained(failure);
        }
    }

    @Override
    public void rename(String from, String to) throws IOException {
        try {
            Files.move(folder.resolve(from), folder.resolve(to), ATOMIC_MOVE);
        } catch (IOException failure) {
            throw explained(failure);
        }
    }

    @Override
    public void delete(String name) throws IOException {
        Files.deleteIfExists(folder.resolve(name));
    }

    @Override
    public void sync() throws IOException {
        try {
            AtomicFile.syncFolder(folder);
        } catch (IOException failure) {
            throw explained(failure);
        }
    }

    @Override
    public long usableBytes() {
        File file = folder.toFile();
        long usable = file.getUsableSpace();
        // A file system that does not tell reports 0 for both.
        return usable == 0 && file.getTotalSpace() == 0 ? Long.MAX_VALUE : usable;
    }

    @Override
    public String locate(String name) {
        return folder.resolve(name).toString();
    }

    /** Java gives no error number, and the system may word its message in any language, so the disk is asked too. */
    private IOException explained(IOException failure) {
        String message = IoErrors.describe(failure);
        if (!NO_ROOM.matcher(message).find() && usableBytes() > 0) {
            return failure;
        }
        IOException full = new DiskFullException(message);
        full.initCause(failure);
        return full;
    }

    private final class SystemWriter implements WritableFile {
        private static final long UNKNOWN = -1;

        private final RandomAccessFile file;
        private final AsynchronousFileChannel syncer;

        /** Where the file pointer is. Knowing it saves appends a system call. */
        private long pointer;

        SystemWriter(Path path) throws IOException {
            file = new RandomAccessFile(path.toFile(), "rw");
            try {
                syncer = AsynchronousFileChannel.open(path, WRITE);
            } catch (IOException | RuntimeException failure) {
                file.close();
                throw failure;
            }
        }

        @Override
        public long size() throws IOException {
            return file.length();
        }

        @Override
        public void write(long position, byte[] bytes, int offset, int length) throws IOException {
            boolean inPlace = pointer == position;
            pointer = UNKNOWN;
            try {
                if (!inPlace) {
                    file.seek(position);
                }
                for (int done = 0; done < length; done += LARGEST_TRANSFER) {
                    file.write(bytes, offset + done, Math.min(LARGEST_TRANSFER, length - done));
                }
            } catch (IOException failure) {
                throw explained(failure);
            }
            pointer = position + length;
        }

        @Override
        public void sync() throws IOException {
            try {
                syncer.force(false);
            } catch (IOException failure) {
                throw explained(failure);
            }
        }

        @Override
        public void close() throws IOException {
            try (syncer) {
                file.close();
            }
        }
    }
}
