package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.commit.ReadSet;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.versions.Deadlines;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Prepares a path for a write: removes any expired subtree around it, and applies its pending adds.
 * Each is an operation of its own, so that interceptors have heard of it before the next change
 * is made.
 *
 * <p>Invariant: no add is pending in a subtree while that is listed for removal. Listing would apply the add, and its
 * interceptors could change nodes that have been listed already.
 */
final class Settlement {
    private final TransactionView view;
    private final TreeReader reader;
    private final PendingAdds adds;
    private final NodeCopier copier;
    private final NodeWriter nodes;
    private final Operations operations;

    /** What a serializable transaction had read when its commit began to apply its adds, and the time that it judged by. */
    private @Nullable ReadSet earlierReads;

    private long earlierTime;

    Settlement(
            TransactionView view,
            TreeReader reader,
            PendingAdds adds,
            NodeCopier copier,
            NodeWriter nodes,
            Operations operations) {
        this.view = view;
        this.reader = reader;
        this.adds = adds;
        this.copier = copier;
        this.nodes = nodes;
        this.operations = operations;
    }

    /** Call it before the snapshot is moved up for the adds. */
    void keepReadsSoFar() {
        earlierReads = reader.reads();
        earlierTime = reader.snapshotTime();
    }

    void settle(Fqn path) {
        if (adds.has(path)) {
            applyAdds(List.of(path));
        } else {
            removeExpiredAround(path);
        }
    }

    /** Settles the path, and returns its locked copy. */
    WorkingCopy copy(Fqn path) {
        settle(path);
        WorkingCopy copy = copier.copy(path);
        // It may have expired during the wait for its lock.
        return removeExpiredAround(path) ? copier.copy(path) : copy;
    }

    /** Copies for an operation whose outcome tells the caller what was there, and so counts as a read. */
    WorkingCopy inspect(Fqn path) {
        reader.dependOn(path);
        return copy(path);
    }

    /**
     * Applies the pending adds to these nodes in one operation. If each had its own, an interceptor that lists the nodes would set
     * off the next add, one level deeper each time.
     */
    void applyAdds(List<Fqn> paths) {
        if (paths.isEmpty()) {
            return;
        }
        operations.run(() -> {
            Map<Fqn, Map<String, Number>> taken = adds.take(paths);
            for (Fqn path : paths) {
                copier.lock(path);
                removeExpiredAround(path);
            }
            taken.forEach((path, deltas) -> {
                WorkingCopy copy = copier.copy(path);
                nodes.write(copy, Sums.applyTo(path, copy.state().attributes(), deltas));
            });
            return true;
        });
    }

    /** Applies the pending adds to a node and its descendants, and those that interceptors answer them with. */
    void applyAddsInSubtree(Fqn top) {
        for (List<Fqn> paths = adds.inSubtree(top); !paths.isEmpty(); paths = adds.inSubtree(top)) {
            applyAdds(paths);
        }
    }

    /** Says whether it found an expired subtree. The adds that are pending there stay pending, and so start afresh. */
    boolean removeExpiredAround(Fqn path) {
        Fqn expired = view.findExpired(Objects.requireNonNull(path, "path"));
        if (expired == null) {
            return false;
        }
        Map<Fqn, Map<String, Number>> setAside = adds.take(adds.inSubtree(expired));
        operations.run(() -> removeIfStillExpired(expired));
        operations.run(() -> {
            setAside.forEach((counter, deltas) -> {
                deltas.forEach((attribute, delta) -> adds.add(counter, attribute, delta));
                nodes.ensureAncestors(counter);
            });
            return true;
        });
        return true;
    }

    /** Somebody else may have removed the node, and created it anew, while this transaction waited for its lock. */
    private boolean removeIfStillExpired(Fqn top) {
        WorkingCopy copy = copier.copyUnchanged(top);
        long deadline = copy.state().deadline();
        if (reader.timeIfDue(deadline) == Deadlines.NONE_DUE) {
            return false;
        }
        // A deadline of the transaction's own is no conflict: a retry would set it again, and could fail for ever.
        boolean expiredMeanwhile =
                deadline > earlierTime && deadline == copy.original().deadline();
        for (WorkingCopy removed : nodes.removeSubtree(copier.inspect(top))) {
            // The add may have been made only because the node was there, and must not create it again.
            if (expiredMeanwhile && earlierReads != null && earlierReads.covers(removed.path())) {
                throw copier.conflict(removed.path(), "expired after this transaction read it");
            }
        }
        return true;
    }
}
