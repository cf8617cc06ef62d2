package dev.coppice.disk.internal.io;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;

/** A file that any number of threads read by position. */
public interface ReadableFile extends Closeable {
    long size() throws IOException;

    /**
     * Reads exactly that many bytes.
     *
     * @throws EOFException if the file ends before them
     */
    void read(long position, byte[] into, int offset, int length) throws IOException;
}
