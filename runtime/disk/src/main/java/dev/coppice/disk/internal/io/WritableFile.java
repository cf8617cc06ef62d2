package dev.coppice.disk.internal.io;

import java.io.Closeable;
import java.io.IOException;

/** A file that one thread at a time writes. Another may sync it meanwhile. */
public interface WritableFile extends Closeable {
    long size() throws IOException;

    void write(long position, byte[] bytes, int offset, int length) throws IOException;

    /**
     * Makes the size, and the writes that ended before the call, durable. After a failure those writes may be lost for
     * good, whatever a later sync reports.
     */
    void sync() throws IOException;
}
