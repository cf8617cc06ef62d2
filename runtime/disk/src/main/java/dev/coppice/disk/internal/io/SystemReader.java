package dev.coppice.disk.internal.io;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.EOFException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Reads a real file by position, undisturbed by interrupts.
 *
 * <p>A {@link FileChannel} is the JDK's only way to read by position in one system call, but an interrupt of any reader
 * closes it for all. So a read that finds it closed opens it again for the next, and itself takes a slower way that no
 * interrupt reaches.
 */
final class SystemReader implements ReadableFile {
    private final Path path;
    private final ReentrantLock reopening = new ReentrantLock();

    /** Replaced under {@link #reopening}; volatile, so that readers take no lock. */
    private volatile FileChannel channel;

    @GuardedBy("reopening")
    private boolean closed;

    SystemReader(Path path) throws IOException {
        this.path = path;
        this.channel = FileChannel.open(path);
    }

    @Override
    public long size() throws IOException {
        return Files.size(path);
    }

    @Override
    public void read(long position, byte[] into, int offset, int length) throws IOException {
        if (!Thread.currentThread().isInterrupted()) {
            try {
                readThroughChannel(position, into, offset, length);
                return;
            } catch (ClosedChannelException byAnInterrupt) {
                reopen();
            }
        }
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
            file.seek(position);
            for (int done = 0; done < length; done += SystemFolder.LARGEST_TRANSFER) {
                file.readFully(into, offset + done, Math.min(SystemFolder.LARGEST_TRANSFER, length - done));
            }
        }
    }

    @Override
    public void close() throws IOException {
        reopening.lock();
        try {
            closed = true;
            channel.close();
        } finally {
            reopening.unlock();
        }
    }

    private void readThroughChannel(long position, byte[] into, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            int part = Math.min(SystemFolder.LARGEST_TRANSFER, length - done);
            int count = channel.read(ByteBuffer.wrap(into, offset + done, part), position + done);
            if (count < 0) {
                throw new EOFException(path + " ends before offset " + (position + length));
            }
            done += count;
        }
    }

    private void reopen() throws IOException {
        reopening.lock();
        try {
            if (closed) {
                throw new IOException(path + " is closed");
            }
            if (!channel.isOpen()) {
                channel = FileChannel.open(path);
            }
        } finally {
            reopening.unlock();
        }
    }
}
