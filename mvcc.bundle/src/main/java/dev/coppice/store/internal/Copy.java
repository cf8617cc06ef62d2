package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's private state of one node.
 *
 * @param original the committed version that it was made from
 * @param copiedAt a commit as of which {@code original} was the newest
 * @param state what the transaction sees
 * @param implied true for a missing ancestor. That is not locked, and yields to a node that somebody else creates.
 */
record Copy(Fqn path, Version original, long copiedAt, Version state, boolean implied) {
    /** This record, its lock, and their entries in maps. */
    private static final int OVERHEAD = 256;

    Copy with(byte @Nullable [] attributes) {
        return new Copy(
                path, original, copiedAt, new Version(original.exists() ? original.commit : 0, attributes), false);
    }

    boolean isRemoval() {
        return !state.exists();
    }

    long weight() {
        return OVERHEAD + Paths.weight(path) + original.weight() + state.weight();
    }
}
