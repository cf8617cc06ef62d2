package dev.coppice.store.internal.commit;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.versions.History;
import dev.coppice.store.internal.versions.NodeCache;
import dev.coppice.store.internal.versions.NodeChange;
import dev.coppice.store.internal.versions.Version;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Validates one transaction against every commit before it, those of its own batch included, and works out its changes.
 *
 * <p>Ancestors are not locked. The tree stays a tree because whichever of two rivals commits second notices the first: a
 * creator makes sure that its ancestors exist, and a remover that no child has appeared under what it removes.
 *
 * <p>{@link Dependencies} must list every node that this looks at.
 */
final class CommitCheck {
    private final NodeCache cache;
    private final History history;
    private final Footprint transaction;
    private final WorkingCopies writes;
    private final long number;
    private final List<NodeChange> changes;
    private @Nullable Set<Fqn> createdAncestors;
    private boolean addsAreStale;

    CommitCheck(NodeCache cache, History history, Footprint transaction) {
        this.cache = cache;
        this.history = history;
        this.transaction = transaction;
        this.writes = transaction.writes();
        this.number = history.lastNumber() + 1;
        this.changes = new ArrayList<>(writes.size());
    }

    /** Returns the conflict, or null if the transaction may commit its {@link #changes}. */
    @Nullable
    Ending findConflict() {
        Ending conflict = checkReads(transaction.reads(), transaction.snapshot());
        if (conflict == null) {
            conflict = checkRemovals();
        }
        if (conflict == null && !transaction.lockedVersions().isEmpty()) {
            conflict = checkLockedVersions();
        }
        Footprint.Adds adds = transaction.adds();
        for (int i = 0; conflict == null && i < writes.size(); i++) {
            WorkingCopy copy = writes.at(i);
            conflict = copy.isWritten() ? addChange(copy) : ensureExists(copy.path());
            addsAreStale = conflict != null
                    && adds != null
                    && (i >= adds.firstWrite() || adds.counters().contains(copy.path()));
        }
        if (conflict == null && adds != null) {
            conflict = checkReads(adds.reads(), adds.snapshot());
            addsAreStale = conflict != null;
        }
        return conflict;
    }

    /** Says whether the conflict lies in the transaction's {@link Footprint.Adds}. */
    boolean addsAreStale() {
        return addsAreStale;
    }

    List<NodeChange> changes() {
        return changes;
    }

    private @Nullable Ending checkReads(@Nullable ReadSet reads, long snapshot) {
        if (reads == null || snapshot == history.lastNumber()) {
            return null;
        }
        Fqn path = reads.findChangedPath(cache, snapshot);
        if (path != null) {
            return Ending.conflict(path, path + " was changed after this transaction read it");
        }
        NodeChange change = reads.hasRanges() ? history.findSince(snapshot, each -> reads.inRange(each.path())) : null;
        return change == null
                ? null
                : Ending.conflict(change.path(), change.path() + " was changed in a range that this transaction read");
    }

    private @Nullable Ending checkLockedVersions() {
        for (Map.Entry<Fqn, Version> each : transaction.lockedVersions().entrySet()) {
            Version found = each.getValue();
            Version head = cache.head(each.getKey());
            // As for writes, a node that has only appeared as an empty ancestor does not count as changed.
            if (found.exists() ? !head.exists() || head.commit() != found.commit() : head.exists() && !head.isEmpty()) {
                return Ending.conflict(
                        each.getKey(),
                        each.getKey() + " was changed by another runtime after this transaction locked it");
            }
        }
        return null;
    }

    private @Nullable Ending checkRemovals() {
        long listedAt = transaction.removalsListedAt();
        NodeChange orphan = listedAt == Footprint.NO_COMMIT ? null : history.findSince(listedAt, this::makesOrphan);
        return orphan == null
                ? null
                : Ending.conflict(orphan.path(), orphan.path() + " was created under a node that this one removes");
    }

    private boolean makesOrphan(NodeChange change) {
        Fqn path = change.path();
        return change.creates()
                && isRemoved(path.parent())
                && !isRemoved(path)
                && cache.head(path).exists();
    }

    private boolean isRemoved(Fqn path) {
        WorkingCopy copy = writes.get(path);
        return copy != null && copy.isRemoval();
    }

    private @Nullable Ending addChange(WorkingCopy copy) {
        Fqn path = copy.path();
        Version head = cache.head(path, copy.original());
        if (overwritesUnseen(copy, head)) {
            return Ending.conflict(path, path + " was changed after this transaction wrote it");
        }
        if (head.exists() || !copy.isRemoval()) {
            changes.add(
                    new NodeChange(path, head, new Version(number, copy.state().attributes())));
        }
        return head.exists() || copy.isRemoval() ? null : ensureExists(path.parent());
    }

    /**
     * The lock keeps other writers out, except those of another runtime, and those that create the node as an empty
     * ancestor. Giving such an ancestor its attributes loses nothing, unless a rule would hear of its creation twice.
     */
    private boolean overwritesUnseen(WorkingCopy copy, Version head) {
        if (!head.exists()) {
            return copy.original().exists();
        }
        if (head.commit() <= copy.copiedAt()) {
            return false;
        }
        boolean fillsEmptyAncestor = !copy.original().exists() && head.isEmpty() && !copy.isRemoval();
        return !fillsEmptyAncestor || transaction.creations().isWatched(copy.path(), false);
    }

    /** Creates the path as an empty node if it is missing, and its ancestors likewise. */
    private @Nullable Ending ensureExists(Fqn path) {
        if (path.isRoot()) {
            return null;
        }
        WorkingCopy own = writes.get(path);
        if (own != null && own.isWritten()) {
            return own.isRemoval() ? Ending.conflict(path, path + " is removed, yet has a child") : null;
        }
        Version head = cache.head(path);
        if (head.exists()) {
            return null;
        }
        if (own == null && transaction.strict()) {
            return Ending.conflict(path, path + " was removed, and this transaction creates a node under it");
        }
        if (transaction.creations().isWatched(path, own != null && own.kind() == WorkingCopy.Kind.MISSING_ANCESTOR)) {
            // The leader calls no interceptor. A retry finds the node missing or the rule in force,
            // and reports the creation.
            return Ending.conflict(path, path + " is missing, and a rule on its parent has not heard of its creation");
        }
        if (createdAncestors == null) {
            createdAncestors = new HashSet<>();
        }
        if (!createdAncestors.add(path)) {
            return null;
        }
        Ending conflict = ensureExists(path.parent());
        changes.add(new NodeChange(path, head, new Version(number, Version.NO_ATTRIBUTES)));
        return conflict;
    }
}
