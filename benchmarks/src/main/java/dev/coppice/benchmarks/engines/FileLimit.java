package dev.coppice.benchmarks.engines;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.atomic.AtomicLong;

/** The limit for commits: a bare write of two records to a preallocated file, and perhaps an {@code fdatasync}. */
final class FileLimit extends MapLimit {
    private static final int FILE_BYTES = 8 << 20;
    private static final int WRITE_BYTES = 256;

    private final FileChannel file;
    private final boolean synced;
    private final AtomicLong position = new AtomicLong();
    private final ByteBuffer content = ByteBuffer.allocateDirect(WRITE_BYTES);

    FileLimit(Setup setup) throws IOException {
        file = FileChannel.open(setup.folder().resolve("log"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        for (int at = 0; at < FILE_BYTES; at += 4096) {
            file.write(ByteBuffer.allocate(4096), at);
        }
        file.force(true);
        synced = setup.durability() == Durability.SYNCED;
    }

    @Override
    public void transfer(int lower, int higher, long amount) throws IOException {
        file.write(content.duplicate(), position.getAndAdd(WRITE_BYTES) % FILE_BYTES);
        if (synced) {
            file.force(false);
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
