package dev.coppice.store.internal.commit;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.Paths;
import dev.coppice.store.internal.versions.Version;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's private state of one node.
 *
 * @param original the committed version that it was made from
 * @param copiedAt a commit as of which {@code original} was the newest
 * @param state what the transaction sees
 */
public record WorkingCopy(Fqn path, Kind kind, Version original, long copiedAt, Version state) {
    /** This record, and its places in the write set. */
    private static final int OVERHEAD = 128;

    /** Only a written node is locked. For an ancestor, the commit keeps whatever is there, or creates an empty node. */
    public enum Kind {
        WRITTEN,
        /** An ancestor of a written node that was missing. */
        MISSING_ANCESTOR,
        /** An ancestor of a written node that was there, and that somebody else may remove before the commit. */
        PRESENT_ANCESTOR
    }

    public static WorkingCopy ofAncestor(Fqn path, boolean present) {
        Kind kind = present ? Kind.PRESENT_ANCESTOR : Kind.MISSING_ANCESTOR;
        return new WorkingCopy(path, kind, Version.MISSING, 0, new Version(0, Version.NO_ATTRIBUTES));
    }

    /** Returns the copy with other attributes, or removed if they are null. */
    public WorkingCopy with(byte @Nullable [] attributes) {
        Version next = new Version(original.exists() ? original.commit() : 0, attributes);
        return new WorkingCopy(path, Kind.WRITTEN, original, copiedAt, next);
    }

    public boolean isWritten() {
        return kind == Kind.WRITTEN;
    }

    public boolean isRemoval() {
        return !state.exists();
    }

    /** The bytes of heap that it holds, up to and during the commit. */
    public long weight() {
        return OVERHEAD + Paths.weight(path) + original.weight() + state.weight();
    }
}
