package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.Version;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** The first two steps of every write: lock the path, and copy the node's newest version as the isolation level allows. */
final class NodeCopier {
    private final TreeReader reader;
    private final Lifecycle life;
    private final WriteSet writes;
    private final PathLocks locks;
    private final boolean rehearsing;
    private final boolean strict;

    /** Set once the commit applies its adds. A node that has changed then makes it repeat the adds, where it would have failed. */
    private boolean lenient;

    /** What get-for-update found, where another runtime's writers may not have been kept out. */
    private Map<Fqn, Version> lockedVersions = Map.of();

    NodeCopier(
            TreeReader reader,
            Lifecycle life,
            WriteSet writes,
            PathLocks locks,
            Purpose purpose,
            boolean acceptWriteSkew) {
        this.reader = reader;
        this.life = life;
        this.writes = writes;
        this.locks = locks;
        this.rehearsing = purpose == Purpose.REHEARSAL;
        this.strict = life.isolation() == Isolation.SERIALIZABLE
                || (reader.usesSnapshot() && !acceptWriteSkew && !rehearsing);
    }

    /** Says whether writing a node that has changed since the snapshot is a conflict. */
    boolean isStrict() {
        return strict;
    }

    Map<Fqn, Version> lockedVersions() {
        return lockedVersions;
    }

    /** Locks the path and returns its copy, which is not in the write set until it is written. */
    WorkingCopy copy(Fqn path) {
        return copy(path, strict);
    }

    /** Copies for an operation whose outcome tells the caller what was there, and so counts as a read. */
    WorkingCopy inspect(Fqn path) {
        reader.dependOn(path);
        return copy(path);
    }

    /** Copies a node that the transaction writes only under the lock of another, whose check is enough. */
    WorkingCopy copyUnchecked(Fqn path) {
        return copy(path, false);
    }

    /** Copies a node that must be what the transaction sees, under every setting. */
    WorkingCopy copyUnchanged(Fqn path) {
        return copy(path, reader.usesSnapshot() && !rehearsing);
    }

    /** Locks the counters in their order, and from then on copies nodes whether or not they have changed. */
    void startAdds(Iterable<Fqn> counters) {
        counters.forEach(locks::lockForWrite);
        lenient = true;
    }

    /** Locks the path. A snapshot would go on showing an older state than the one locked, so that is always a conflict. */
    void lockForUpdate(Fqn path) {
        WorkingCopy copy = copyUnchanged(path);
        if (locks.mayBeBypassed() && !lenient) {
            if (lockedVersions.isEmpty()) {
                lockedVersions = new HashMap<>();
            }
            // The commit compares only numbers and existence, and the attributes could be large.
            Version found = copy.original();
            lockedVersions.putIfAbsent(
                    path, new Version(found.commit(), found.exists() ? Version.NO_ATTRIBUTES : null));
        }
    }

    /** Locks a path that is about to be copied. */
    void lock(Fqn path) {
        if (!rehearsing) {
            locks.lockForWrite(path);
        }
    }

    /** Takes locks on any keys, without taking the snapshot. */
    void lockAll(Iterable<?> keys) {
        keys.forEach(locks::lock);
    }

    /** Ends the transaction with a conflict about the path, and returns the exception. */
    StoreException conflict(Fqn path, String whatHappened) {
        return life.fail(Ending.conflict(path, path + " " + whatHappened));
    }

    private WorkingCopy copy(Fqn path, boolean mustBeUnchanged) {
        WorkingCopy own = writes.get(Objects.requireNonNull(path, "path"));
        if (own != null && own.isWritten()) {
            return own;
        }
        long snapshot = reader.snapshot();
        lock(path);
        long copiedAt = reader.lastCommit();
        Version latest = reader.latest(path);
        if (mustBeUnchanged && !lenient && latest.commit() > snapshot) {
            throw conflict(path, "was changed after this transaction's snapshot");
        }
        // An ancestor of the transaction's own nodes exists for it, even if it does not for others.
        return own == null || latest.exists()
                ? new WorkingCopy(path, WorkingCopy.Kind.WRITTEN, latest, copiedAt, latest)
                : new WorkingCopy(path, own.kind(), latest, copiedAt, own.state());
    }
}
