package dev.coppice.disk.internal.table;

import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.PrefetchService;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a cursor's blocks through a window on the file. The first window is one block, since most scans are short, and
 * each that continues the last is larger. Once they have their full size, the prefetch service reads the next one while
 * the cursor works on this one.
 */
final class ReadAhead implements AutoCloseable {
    private static final int LARGEST_WINDOW = 64 << 10;
    private static final int GROWTH = 4;

    /** A hinted window overlaps the one before, so that it has the whole of the block which that one cuts. */
    private static final int OVERLAP = 6 << 10;

    private record Extent(int offset, int length) {
        boolean covers(int start, int count) {
            return start >= offset && count <= length - (start - offset);
        }
    }

    private final BlockFile file;
    private final boolean backward;
    private final @Nullable PrefetchService prefetch;
    private final BatchSource<Extent, byte[]> source;

    private Extent window = new Extent(0, 0);
    private byte[] bytes = {};
    private byte[] unpacked = {};
    private @Nullable Extent hinted;

    ReadAhead(BlockFile file, Reading reading) {
        this.file = file;
        this.backward = reading.backward();
        this.prefetch = backward ? null : reading.prefetch();
        this.source =
                extent -> new dev.coppice.prefetch.Batch<>(List.of(file.readRaw(extent.offset, extent.length)), null);
    }

    /** Returns the content of a block, which lasts until the next call. */
    Content read(int offset, int length) throws IOException {
        if (!window.covers(offset, length)) {
            if (!takeHinted(offset, length)) {
                readWindow(offset, length);
            }
            hintNext();
        }
        Content content = file.unpack(bytes, offset - window.offset, offset, length, unpacked);
        unpacked = content.array();
        return content;
    }

    @Override
    public void close() {
        if (prefetch != null && hinted != null) {
            hinted = null;
            prefetch.cancel(source);
        }
    }

    private boolean takeHinted(int offset, int length) {
        Extent next = hinted;
        if (prefetch == null || next == null || !next.covers(offset, length)) {
            close();
            return false;
        }
        try {
            bytes = prefetch.doRequest(source, next).items().get(0);
            window = next;
            hinted = null;
            return true;
        } catch (PrefetchException interruptedOrFailed) {
            // Reading it on this thread is deaf to interrupts, and meets any failure with its own type.
            close();
            return false;
        }
    }

    private void readWindow(int offset, int length) throws IOException {
        // After a jump, as over a large value, reading ahead starts small again.
        boolean continues = Math.abs(offset - window.offset) <= 2 * window.length + OVERLAP;
        int wanted = Math.max(length, continues ? Math.min(LARGEST_WINDOW, GROWTH * window.length) : 0);
        int start = backward ? Math.max(0, offset + length - wanted) : offset;
        Extent extent = new Extent(start, Math.max(offset + length - start, Math.min(wanted, file.size() - start)));
        try {
            bytes = file.readRaw(extent.offset, extent.length, bytes);
        } catch (IOException failure) {
            // What cannot be read may be a neighbour.
            extent = new Extent(offset, length);
            bytes = file.readRaw(offset, length);
        }
        window = extent;
    }

    private void hintNext() {
        int end = window.offset + window.length;
        if (prefetch != null && window.length >= LARGEST_WINDOW && end < file.size()) {
            Extent next = new Extent(end - OVERLAP, Math.min(2 * LARGEST_WINDOW, file.size() - end) + OVERLAP);
            hinted = next;
            prefetch.addRequest(source, next);
        }
    }
}
