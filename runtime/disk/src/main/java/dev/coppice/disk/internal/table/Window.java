package dev.coppice.disk.internal.table;

import java.io.IOException;

/**
 * Reads a cursor's blocks on its own thread, through a window on the file. The first window is one block, since most
 * scans are short, and each that continues the last is larger.
 */
final class Window {
    private static final int LARGEST = 64 << 10;
    private static final int GROWTH = 4;

    /** The index and the filter that lie between two sections do not count as a jump. */
    private static final int SMALLEST_JUMP = 8 << 10;

    private final BlockFile file;
    private final boolean backward;

    private int start;
    private int length;
    private byte[] bytes = {};
    private byte[] unpacked = {};

    Window(BlockFile file, boolean backward) {
        this.file = file;
        this.backward = backward;
    }

    /** Returns the content of a block, which lasts until the next call. */
    Content read(int offset, int blockLength) throws IOException {
        if (offset < start || blockLength > length - (offset - start)) {
            moveTo(offset, blockLength);
        }
        Content content = file.unpack(bytes, offset - start, offset, blockLength, unpacked);
        unpacked = content.array();
        return content;
    }

    private void moveTo(int offset, int blockLength) throws IOException {
        // After a jump, as over a large value, the window starts small again.
        boolean continues = Math.abs(offset - start) <= 2 * length + SMALLEST_JUMP;
        int wanted = Math.max(blockLength, continues ? Math.min(LARGEST, GROWTH * length) : 0);
        int from = backward ? Math.max(0, offset + blockLength - wanted) : offset;
        try {
            fill(from, Math.max(offset + blockLength - from, Math.min(wanted, file.size() - from)));
        } catch (IOException failure) {
            if (wanted == blockLength) {
                throw failure;
            }
            // What cannot be read may be a neighbour.
            fill(offset, blockLength);
        }
    }

    private void fill(int from, int count) throws IOException {
        length = 0;
        bytes = file.readRaw(from, count, bytes);
        start = from;
        length = count;
    }
}
