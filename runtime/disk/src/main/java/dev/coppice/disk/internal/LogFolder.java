package dev.coppice.disk.internal;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** All that the redo log asks of a file system. Nothing is durable before its sync, and interrupts disturb nothing. */
interface LogFolder {
    interface File extends Closeable {
        long size() throws IOException;

        byte[] readAll() throws IOException;

        void write(long position, byte[] bytes, int length) throws IOException;

        /** Makes the content and the size durable. */
        void sync() throws IOException;
    }

    List<String> list() throws IOException;

    /** Opens a file, and creates it if it is missing. */
    File open(String name) throws IOException;

    void rename(String from, String to) throws IOException;

    void delete(String name) throws IOException;

    /** Makes creations, renames and deletions durable. */
    void sync() throws IOException;

    /** The name of a file as an operator would look for it. */
    String locate(String name);
}
