package dev.coppice.disk.internal.merge;

import java.io.IOException;

/** What merges need to know of the disk's space. */
public interface Room {
    /** Work that writes files, and leaves none behind if it fails. */
    interface Work {
        void run() throws IOException;
    }

    /** The size that new tables should have. */
    int tableBytes();

    /** The space that a merge may take without putting a checkpoint at risk. */
    long spareBytes();

    /** Says whether writes are being refused for lack of space. */
    boolean isFull();

    /** Runs the work, and if the disk turns out to be full, gives up the reserve and runs it again. */
    void withReserve(Work work) throws IOException;
}
