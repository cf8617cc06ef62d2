package dev.coppice.disk.internal.io;

import java.io.IOException;
import java.util.List;

/**
 * All that the storage asks of a file system. Nothing is durable before its sync, and interrupts disturb nothing. An
 * operation that fails for lack of room throws {@link DiskFullException}.
 */
public interface Folder {
    /** Ends the name under which {@link #replace} writes the new content. */
    String DRAFT_SUFFIX = ".new";

    /** The names of the files, in no order. */
    List<String> list() throws IOException;

    boolean exists(String name) throws IOException;

    /** The size of a file, or 0 if there is none. */
    long size(String name) throws IOException;

    /** Opens a file that exists. It must keep its name for as long as it is read. */
    ReadableFile read(String name) throws IOException;

    /** Opens a file with the content that it has, and creates it if it is missing. */
    WritableFile write(String name) throws IOException;

    /** Renames a file atomically, replacing any that has the new name. */
    void rename(String from, String to) throws IOException;

    /** Deletes a file, if there is one. */
    void delete(String name) throws IOException;

    /** Makes creations, renames and deletions durable. */
    void sync() throws IOException;

    /** How many more bytes the disk says it can take. A quota may allow fewer. */
    long usableBytes();

    /** The name of a file as an operator would look for it. The empty name stands for the folder. */
    String locate(String name);

    /**
     * Gives a file new content, atomically and durably. Files that were created and synced before the call are durable
     * before the new content is, so it may refer to them. After a failure the file has either content.
     */
    default void replace(String name, byte[] content) throws IOException {
        String draft = name + DRAFT_SUFFIX;
        delete(draft);
        try (WritableFile file = write(draft)) {
            file.write(0, content, 0, content.length);
            file.sync();
        }
        sync();
        rename(draft, name);
        sync();
    }

    /** Reads the start of a file: all of it, if it has no more than that many bytes. */
    default byte[] readUpTo(String name, int limit) throws IOException {
        try (ReadableFile file = read(name)) {
            byte[] content = new byte[(int) Math.min(limit, file.size())];
            file.read(0, content, 0, content.length);
            return content;
        }
    }
}
