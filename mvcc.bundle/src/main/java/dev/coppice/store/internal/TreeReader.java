package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import org.jspecify.annotations.Nullable;

/** A transaction's reads of committed nodes, at its isolation level. */
final class TreeReader {
    static final long NO_SNAPSHOT = -1;

    private final CommittedTree tree;
    private final Lifecycle life;
    private final @Nullable ReadSet reads;
    private long snapshot = NO_SNAPSHOT;
    private @Nullable Rehearsal rehearsal;

    /** The commit as of which the first removed subtree was listed. */
    private long removalsListedAt = NO_SNAPSHOT;

    TreeReader(CommittedTree tree, Lifecycle life) {
        this.tree = tree;
        this.life = life;
        this.reads = life.isolation == Isolation.SERIALIZABLE ? new ReadSet() : null;
    }

    boolean usesSnapshot() {
        return life.isolation != Isolation.READ_COMMITTED;
    }

    /** Returns the snapshot, which the first call takes, or {@link #NO_SNAPSHOT} under READ_COMMITTED. */
    long snapshot() {
        if (snapshot == NO_SNAPSHOT && usesSnapshot()) {
            snapshot = life.pin(tree);
        }
        return snapshot;
    }

    @Nullable
    ReadSet reads() {
        return reads;
    }

    Version read(Fqn path) {
        dependOn(path);
        return peek(path);
    }

    /** Reads without making the commit depend on the result. */
    Version peek(Fqn path) {
        Version version = usesSnapshot() ? tree.at(path, snapshot()) : tree.latest(path);
        life.checkOpen();
        return version;
    }

    Version reread(Fqn path, @Nullable Version seen, long seenAt) {
        if (!usesSnapshot()) {
            return tree.latest(path, seen, seenAt);
        }
        return seen == null ? read(path) : seen;
    }

    void dependOn(Fqn path) {
        if (reads != null) {
            reads.add(path);
        }
    }

    Slice scan(Range range, int limit) {
        Slice slice;
        try {
            long commit = usesSnapshot() ? snapshot() : life.pin(tree);
            slice = rehearsal == null ? tree.scan(range, limit, commit) : rehearsal.scan(range, limit, commit);
        } finally {
            if (!usesSnapshot() && removalsListedAt == NO_SNAPSHOT) {
                life.unpin();
            }
        }
        return accept(range, slice);
    }

    void shareScansWith(Rehearsal shared) {
        rehearsal = shared;
    }

    /** Without a snapshot, a page that was read early would be stale. */
    boolean mayReadAhead() {
        return usesSnapshot() && rehearsal == null;
    }

    /** Counts a page as read. */
    Slice accept(Range range, Slice slice) {
        life.checkOpen();
        if (reads != null) {
            reads.add(slice.covered(range));
        }
        return slice;
    }

    /** Keeps the commits from now on in the history, where the commit will look for children that a removal missed. */
    void beforeRemoval() {
        if (removalsListedAt == NO_SNAPSHOT) {
            removalsListedAt = usesSnapshot() ? snapshot() : life.pin(tree);
        }
    }

    long removalsListedAt() {
        return removalsListedAt;
    }
}
