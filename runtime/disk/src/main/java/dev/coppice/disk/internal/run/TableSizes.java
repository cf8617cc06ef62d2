package dev.coppice.disk.internal.run;

/**
 * How large tables are: about a sixty-fourth of the store, within limits. Merges work a table at a time, so that is also
 * the spare room they need.
 */
public record TableSizes(int smallest, int largest) {
    public static final TableSizes STANDARD = new TableSizes(2 << 20, 32 << 20);

    private static final int TABLES = 64;

    /** A power of two between the limits, so that it seldom changes. */
    public int forStoreOf(long bytes) {
        return (int) Math.max(smallest, Math.min(largest, Long.highestOneBit(bytes / TABLES)));
    }
}
