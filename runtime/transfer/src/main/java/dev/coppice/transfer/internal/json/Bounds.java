package dev.coppice.transfer.internal.json;

import dev.coppice.store.Tree;

/** Keeps a parser from filling the heap with one value before anybody can refuse it. */
public final class Bounds {
    private Bounds() {}

    /** What a node can hold, or less in a heap that has no room for a few copies of that. */
    public static int recordChars() {
        return (int) Math.min(Tree.MAX_NODE_BYTES, Runtime.getRuntime().maxMemory() / 24);
    }
}
