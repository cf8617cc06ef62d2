package dev.coppice.transfer.internal.json;

import dev.coppice.store.Tree;

/** Limits that keep a parser from filling the heap before anybody can refuse the file. They grow with the heap. */
public final class Bounds {
    /** The most columns of a table, which is what spreadsheets open. */
    public static final int MAX_COLUMNS = 16_384;

    private static final long HEAP = Runtime.getRuntime().maxMemory();

    private Bounds() {}

    /** The longest value or row: what a node can hold, or less in a heap that has no room for a few copies of that. */
    public static int recordChars() {
        return (int) Math.min(Tree.MAX_NODE_BYTES, HEAP / 24);
    }

    /** The most keys of one JSON object. All are held at once, to find duplicates and to keep their order. */
    public static int objectKeys() {
        return (int) Math.min(Integer.MAX_VALUE, HEAP / 512);
    }

    /** The heap that the values of a JSON record may take while they wait for its end. */
    public static long pendingBytes() {
        return HEAP / 3;
    }
}
