package dev.coppice.disk.internal.table;

import java.io.IOException;

/**
 * Reads a cursor's blocks on its own thread, through a window on the file. Most scans are short, so the first
 * window is what the cursor expects to read, and each later one is half of what it has passed.
 */
final class Window {
    private static final int LARGEST = 64 << 10;

    /** The index and the filter that lie between two sections do not count as a jump. */
    private static final int SMALLEST_JUMP = 8 << 10;

    private final BlockFile file;
    private final boolean backward;
    private final int expectedBytes;

    private int start;
    private int length;

    /** The bytes that the windows since the last jump have covered. */
    private int passed;

    private byte[] bytes = {};
    private byte[] unpacked = {};

    Window(BlockFile file, boolean backward, int expectedBytes) {
        this.expectedBytes = Math.min(LARGEST, expectedBytes);
        this.file = file;
        this.backward = backward;
    }

    /** Returns the content of a block, which lasts until the next call. */
    Content read(int offset, int blockLength) throws IOException {
        if (offset < start || blockLength > length - (offset - start)) {
            moveTo(offset, blockLength);
        }
        Content content = file.unpack(bytes, offset - start, offset, blockLength, unpacked);
        if (content.array() != bytes) {
            unpacked = content.array();
        }
        return content;
    }

    /** Gives up its buffer, which ends the last content too. */
    void close() {
        file.buffers().giveBack(bytes);
        bytes = new byte[0];
        length = 0;
    }

    private void moveTo(int offset, int blockLength) throws IOException {
        // After a jump, as over a large value, the window starts small again.
        boolean continues = Math.abs(offset - start) <= 2 * length + SMALLEST_JUMP;
        passed = continues ? Math.min(2 * LARGEST, passed + length) : 0;
        int wanted = Math.max(blockLength, length == 0 ? expectedBytes : passed / 2);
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
        if (count > bytes.length && count <= file.size()) {
            bytes = file.buffers().borrow(count);
        }
        bytes = file.readRaw(from, count, bytes);
        start = from;
        length = count;
    }
}
