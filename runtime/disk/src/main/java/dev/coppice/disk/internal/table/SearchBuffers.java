package dev.coppice.disk.internal.table;

/**
 * Each thread's buffers for the block that it searches, and for one {@link Window} or {@link BlockGroup}.
 * Without them a read would allocate twenty times the size of its
 * node, and collections would come that much more often.
 */
final class SearchBuffers {
    private static final int BYTES = 3 << 10;
    private static final int WINDOW = 2;
    private static final byte[] NONE = {};

    /** The one spare buffer is kept for windows of a size between these, which are costly to allocate and cheap to keep. */
    private static final int SMALLEST_KEPT = 8 << 10;

    static final int LARGEST_KEPT = 32 << 10;

    @SuppressWarnings("ThreadLocalUsage") // One for each store. It holds only arrays, so it keeps no class loader.
    private final ThreadLocal<byte[][]> buffers =
            ThreadLocal.withInitial(() -> new byte[][] {new byte[BYTES], new byte[BYTES], NONE});

    /** One for the block as it is stored, and one for its content. */
    byte[][] ofThisThread() {
        return buffers.get();
    }

    /** Returns an array of at least that length, which is the caller's alone until it is given back. */
    byte[] borrow(int length) {
        byte[][] own = buffers.get();
        byte[] spare = own[WINDOW];
        if (length < SMALLEST_KEPT || length > spare.length) {
            return new byte[length];
        }
        own[WINDOW] = NONE;
        return spare;
    }

    void giveBack(byte[] buffer) {
        byte[][] own = buffers.get();
        if (buffer.length > own[WINDOW].length && buffer.length <= LARGEST_KEPT) {
            own[WINDOW] = buffer;
        }
    }
}
