package dev.coppice.disk.internal;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.coppice.support.AtomicFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * A folder of the real file system. It avoids {@code FileChannel}, which one thread's interrupt closes for everybody.
 * An {@link AsynchronousFileChannel} is the JDK's only other way to {@code fdatasync}, and does that on the caller's
 * thread.
 */
final class SystemFolder implements LogFolder {
    private final Path folder;

    SystemFolder(Path folder) {
        this.folder = folder;
    }

    @Override
    public List<String> list() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString()).toList();
        }
    }

    @Override
    public File open(String name) throws IOException {
        Path path = folder.resolve(name);
        RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
        try {
            return new SystemFile(file, AsynchronousFileChannel.open(path, WRITE));
        } catch (IOException | RuntimeException failure) {
            file.close();
            throw failure;
        }
    }

    @Override
    public void rename(String from, String to) throws IOException {
        Files.move(folder.resolve(from), folder.resolve(to), ATOMIC_MOVE);
    }

    @Override
    public void delete(String name) throws IOException {
        Files.deleteIfExists(folder.resolve(name));
    }

    @Override
    public void sync() throws IOException {
        AtomicFile.syncFolder(folder);
    }

    @Override
    public String locate(String name) {
        return folder.resolve(name).toString();
    }

    private static final class SystemFile implements File {
        private static final long UNKNOWN = -1;

        /** The JDK copies each write to native memory, so large ones go in parts. */
        private static final int LARGEST_WRITE = 1 << 20;

        private final RandomAccessFile file;
        private final AsynchronousFileChannel syncer;

        /** Where the file pointer is. Knowing it saves appends a system call. */
        private long pointer;

        SystemFile(RandomAccessFile file, AsynchronousFileChannel syncer) {
            this.file = file;
            this.syncer = syncer;
        }

        @Override
        public long size() throws IOException {
            return file.length();
        }

        @Override
        public byte[] readAll() throws IOException {
            pointer = UNKNOWN;
            byte[] bytes = new byte[Math.toIntExact(file.length())];
            file.seek(0);
            file.readFully(bytes);
            return bytes;
        }

        @Override
        public void write(long position, byte[] bytes, int length) throws IOException {
            boolean inPlace = pointer == position;
            pointer = UNKNOWN;
            if (!inPlace) {
                file.seek(position);
            }
            for (int done = 0; done < length; done += LARGEST_WRITE) {
                file.write(bytes, done, Math.min(LARGEST_WRITE, length - done));
            }
            pointer = position + length;
        }

        @Override
        public void sync() throws IOException {
            syncer.force(false);
        }

        @Override
        public void close() throws IOException {
            try (syncer) {
                file.close();
            }
        }
    }
}
