package dev.coppice.disk.internal.table;

/**
 * Each thread's buffers for the block that it searches. Without them a read would allocate twenty times the size of its
 * node, and collections would come that much more often.
 */
final class SearchBuffers {
    private static final int BYTES = 3 << 10;

    @SuppressWarnings("ThreadLocalUsage") // One for each store. It holds only arrays, so it keeps no class loader.
    private final ThreadLocal<byte[][]> buffers = ThreadLocal.withInitial(() -> new byte[2][BYTES]);

    /** One for the block as it is stored, and one for its content. */
    byte[][] ofThisThread() {
        return buffers.get();
    }
}
