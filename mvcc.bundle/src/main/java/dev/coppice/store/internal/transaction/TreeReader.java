package dev.coppice.store.internal.transaction;

import dev.coppice.prefetch.PrefetchService;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.commit.Footprint;
import dev.coppice.store.internal.commit.ReadSet;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import dev.coppice.store.internal.versions.Version;
import dev.coppice.store.internal.view.View;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A transaction's reads of committed nodes, at its isolation level. */
final class TreeReader {
    private final CommittedTree tree;
    private final PrefetchService prefetch;
    private final Lifecycle life;
    private final boolean usesSnapshot;
    private final Deadlines deadlines;
    private @Nullable ReadSet reads;
    private int readCount;
    private long snapshot = Footprint.NO_COMMIT;
    private @Nullable Rehearsal rehearsal;

    /** No deadline that the transaction can see is earlier, apart from committed ones under READ_COMMITTED. */
    private long earliestDeadline = NodeHeader.NEVER;

    /** The time of the snapshot, by which nodes expire for it. The clock is read only once there is a deadline. */
    private long snapshotTime = Deadlines.NONE_DUE;

    /** The commit as of which the first removed subtree was listed. */
    private long removalsListedAt = Footprint.NO_COMMIT;

    TreeReader(CommittedTree tree, Deadlines deadlines, PrefetchService prefetch, Lifecycle life) {
        this.deadlines = deadlines;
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
            takeSnapshot();
        }
        return snapshot;
    }

    /**
     * Moves the snapshot up to the latest commit, and starts a new read set, at REPEATABLE_READ too. The caller has kept the
     * old snapshot and its reads for the commit. The old pin stays.
     */
    void startAfresh() {
        if (usesSnapshot) {
            takeSnapshot();
            reads = new ReadSet();
        }
    }

    /** A bound on the deadlines that a read can see. Take the lower of its values before and after the read. */
    long earliestDeadline() {
        if (usesSnapshot) {
            snapshot();
            return earliestDeadline;
        }
        return Math.min(earliestDeadline, deadlines.earliest());
    }

    /** The time by which nodes have expired if a deadline as early as this has passed, or else {@link Deadlines#NONE_DUE}. */
    long timeIfDue(long deadline) {
        if (usesSnapshot) {
            return deadline <= snapshotTime ? snapshotTime : Deadlines.NONE_DUE;
        }
        return deadlines.timeIfDue(deadline);
    }

    /** Records a deadline that the transaction sets. One that has passed is lowered to the snapshot's time, so the node is seen as expired. */
    long noteOwnDeadline(long wanted) {
        long now = deadlines.now();
        snapshotTime = snapshotTime == Deadlines.NONE_DUE ? now : snapshotTime;
        long deadline = usesSnapshot && wanted <= now ? Math.min(wanted, snapshotTime) : wanted;
        earliestDeadline = Math.min(earliestDeadline, deadline);
        return deadline;
    }

    long snapshotTime() {
        return snapshotTime;
    }

    /** Changes with each read that a commit can depend on. */
    int readCount() {
        return readCount;
    }

    long now() {
        return deadlines.now();
    }

    private void takeSnapshot() {
        long before = deadlines.earliest();
        snapshot = life.pin(tree);
        earliestDeadline = Math.min(earliestDeadline, Math.min(before, deadlines.earliest()));
        if (earliestDeadline != NodeHeader.NEVER) {
            snapshotTime = deadlines.now();
        }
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
            readCount++;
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
        return known.isHead() ? known : tree.latestForWrite(path);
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
            long commit = pin();
            slice = rehearsal == null ? tree.scan(range, limit, commit) : rehearsal.scan(range, limit, commit);
        } finally {
            unpinUnlessNeeded();
        }
        return countAsRead(range, slice);
    }

    /** See {@link CommittedTree#preloadScans}. The commit does not depend on the result, and it does not take the snapshot. */
    Map<Range, Slice> preloadScans(Collection<Range> ranges, int limit) {
        try {
            return tree.preloadScans(ranges, limit, snapshot == Footprint.NO_COMMIT ? life.pin(tree) : snapshot);
        } finally {
            unpinUnlessNeeded();
        }
    }

    /** Reads the rest of a long scan, ahead of its caller where it can. Without a snapshot, an early page would be stale. */
    View.Pages longScan(Range range, int limit) {
        if (!usesSnapshot || rehearsal != null || tree.readsAhead(range)) {
            return rest -> scan(rest, limit);
        }
        long commit = snapshot();
        ReadAhead pages = ReadAhead.start(prefetch, life, rest -> tree.scan(rest, limit, commit), range);
        return rest -> countAsRead(rest, pages.next(rest));
    }

    void shareScansWith(Rehearsal shared) {
        rehearsal = shared;
    }

    /** Keeps the commits from now on in the history, where the commit will look for children that a removal missed. */
    void beforeRemoval() {
        if (removalsListedAt == Footprint.NO_COMMIT) {
            removalsListedAt = pin();
        }
    }

    long removalsListedAt() {
        return removalsListedAt;
    }

    /** Returns the commit at which to scan, and keeps its versions. */
    private long pin() {
        return usesSnapshot ? snapshot() : life.pin(tree);
    }

    private void unpinUnlessNeeded() {
        if (snapshot == Footprint.NO_COMMIT && removalsListedAt == Footprint.NO_COMMIT) {
            life.unpin();
        }
    }

    private Slice countAsRead(Range range, Slice slice) {
        life.checkOpen();
        if (reads != null) {
            reads.add(slice.covered(range));
            readCount++;
        }
        return slice;
    }
}
