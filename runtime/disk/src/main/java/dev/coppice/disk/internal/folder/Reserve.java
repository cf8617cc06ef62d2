package dev.coppice.disk.internal.folder;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.WritableFile;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A file that only takes up space. Deleting it lets a store on a full disk log removals, write a checkpoint and clean a
 * table, which is what it takes to get more space back. Safe for any number of threads.
 */
public final class Reserve {
    private static final String FILE = "reserve";
    private static final int WRITE_BYTES = 64 << 10;

    private final Folder folder;
    private final ReentrantLock mutex = new ReentrantLock();

    /** Written under the mutex; volatile, so that commits need not wait while the file grows. */
    private volatile long bytes;

    public Reserve(Folder folder) throws IOException {
        this.folder = folder;
        this.bytes = folder.size(FILE);
    }

    public long bytes() {
        return bytes;
    }

    /** Makes the file at least that large, and not more than twice. After a failure it is gone. */
    public void hold(long wanted) throws IOException {
        mutex.lock();
        try {
            if (bytes > 2 * wanted) {
                release();
            }
            if (bytes < wanted) {
                grow(wanted);
            }
        } finally {
            mutex.unlock();
        }
    }

    public void release() throws IOException {
        mutex.lock();
        try {
            folder.delete(FILE);
            bytes = 0;
            // Some file systems hand out freed blocks only once the deletion is durable.
            folder.sync();
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private void grow(long wanted) throws IOException {
        // A file system that compresses would store zeros in no space.
        byte[] noise = new byte[(int) Math.min(WRITE_BYTES, wanted)];
        try (WritableFile file = folder.write(FILE)) {
            for (long at = bytes; at < wanted; at += noise.length) {
                ThreadLocalRandom.current().nextBytes(noise);
                file.write(at, noise, 0, (int) Math.min(noise.length, wanted - at));
            }
        } catch (IOException failure) {
            try (Closeable deletion = this::release) {
                throw failure;
            }
        }
        bytes = wanted;
    }
}
