package dev.coppice.store.internal.transaction;

import dev.coppice.prefetch.PrefetchService;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.internal.commit.Footprint;
import dev.coppice.store.internal.commit.ReadSet;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import dev.coppice.store.internal.versions.Version;
import dev.coppice.store.internal.view.View;
import org.jspecify.annotations.Nullable;

/** A transaction's reads of committed nodes, at its isolation level. */
final class TreeReader {
    private final CommittedTree tree;
    private final PrefetchService prefetch;
    private final Lifecycle life;
    private final boolean usesSnapshot;
    private final @Nullable ReadSet reads;
    private long snapshot = Footprint.NO_COMMIT;
    private @Nullable Rehearsal rehearsal;

    /** The commit as of which the first removed subtree was listed. */
    private long removalsListedAt = Footprint.NO_COMMIT;

    TreeReader(CommittedTree tree, PrefetchService prefetch, Lifecycle life) {
        this.tree = tree;
        this.prefetch = prefetch;
        this.life = life;
        this.usesSnapshot = life.isolation() != Isolation.READ_COMMITTED;
        this.reads = life.isolation() == Isolation.SERIALIZABLE ? new ReadSet() : null;
    }

    boolean usesSnapshot() {
        return usesSnapshot;
    }

    /** Returns the snapshot, which the first call takes, or {@link Footprint#NO_COMMIT} under READ_COMMITTED. */
    long snapshot() {
        if (snapshot == Footprint.NO_COMMIT && usesSnapshot) {
            snapshot = life.pin(tree);
        }
        return snapshot;
    }

    /** What the commit must validate, or null below SERIALIZABLE. */
    @Nullable
    ReadSet reads() {
        return reads;
    }

    Version read(Fqn path) {
        Version version = peek(path);
        if (reads != null) {
            reads.add(path, version);
        }
        return version;
    }

    /** Reads without making the commit depend on the result. */
    Version peek(Fqn path) {
        Version version = usesSnapshot ? tree.at(path, snapshot()) : tree.latest(path);
        life.checkOpen();
        return version;
    }

    /** Reads for a handle, which may have seen the node already. */
    Version reread(Fqn path, @Nullable Version seen, long seenAt) {
        if (!usesSnapshot) {
            return tree.latest(path, seen, seenAt);
        }
        return seen == null ? read(path) : seen;
    }

    long lastCommit() {
        return tree.published();
    }

    /** The newest published version, whatever the snapshot. It needs no lookup if the transaction has read that very version. */
    Version latest(Fqn path) {
        Version known = reads == null ? Version.MISSING : reads.versionRead(path);
        return known.isHead() ? known : tree.latest(path);
    }

    /** See {@link CommittedTree#preloading}. */
    Iterable<Fqn> preloading(Iterable<Fqn> paths) {
        return tree.preloading(paths);
    }

    /** Makes the commit depend on the path, as a read would. */
    void dependOn(Fqn path) {
        if (reads != null) {
            reads.add(path, Version.MISSING);
        }
    }

    Slice scan(Range range, int limit) {
        Slice slice;
        try {
            long commit = usesSnapshot ? snapshot() : life.pin(tree);
            slice = rehearsal == null ? tree.scan(range, limit, commit) : rehearsal.scan(range, limit, commit);
        } finally {
            if (!usesSnapshot && removalsListedAt == Footprint.NO_COMMIT) {
                life.unpin();
            }
        }
        return countAsRead(range, slice);
    }

    /** Reads the rest of a long scan, ahead of its caller where it can. Without a snapshot, an early page would be stale. */
    View.Pages longScan(int limit) {
        if (!usesSnapshot || rehearsal != null) {
            return rest -> scan(rest, limit);
        }
        long commit = snapshot();
        ReadAhead pages = new ReadAhead(prefetch, life, rest -> tree.scan(rest, limit, commit));
        return rest -> countAsRead(rest, pages.next(rest));
    }

    void shareScansWith(Rehearsal shared) {
        rehearsal = shared;
    }

    /** Keeps the commits from now on in the history, where the commit will look for children that a removal missed. */
    void beforeRemoval() {
        if (removalsListedAt == Footprint.NO_COMMIT) {
            removalsListedAt = usesSnapshot ? snapshot() : life.pin(tree);
        }
    }

    long removalsListedAt() {
        return removalsListedAt;
    }

    private Slice countAsRead(Range range, Slice slice) {
        life.checkOpen();
        if (reads != null) {
            reads.add(slice.covered(range));
        }
        return slice;
    }
}
