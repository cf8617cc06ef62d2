package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Checks one transaction against every commit before it, those of its own batch included, and works out its changes.
 *
 * <p>The tree stays a tree because whichever of two rivals commits second notices the first. A creator makes sure of
 * its ancestors; a remover makes sure that no child has appeared under what it removes.
 */
final class CommitCheck {
    private final NodeCache cache;
    private final History history;
    private final TreeReader reader;
    private final TreeWriter writer;
    private final long number;

    private final List<NodeChange> changes;
    private @Nullable Set<Fqn> createdAncestors;

    CommitCheck(NodeCache cache, History history, CommitRequest request) {
        this.cache = cache;
        this.history = history;
        this.reader = request.reader;
        this.writer = request.writer;
        this.number = history.lastNumber() + 1;
        this.changes = new ArrayList<>(writer.writes.copies().size());
    }

    /** Returns the conflict, or null if the transaction may commit its {@link #changes}. */
    @Nullable
    Ending findConflict() {
        Ending conflict = checkReads();
        if (conflict == null) {
            conflict = checkRemovals();
        }
        if (conflict == null && writer.lockedVersions != null) {
            conflict = checkLocked(writer.lockedVersions);
        }
        for (var copies = writer.writes.copies().iterator(); conflict == null && copies.hasNext(); ) {
            Copy copy = copies.next();
            conflict = copy.implied() ? ensureExists(copy.path()) : addChange(copy);
        }
        return conflict;
    }

    List<NodeChange> changes() {
        return changes;
    }

    private @Nullable Ending checkReads() {
        ReadSet reads = reader.reads();
        if (reads == null || reader.snapshot() == history.lastNumber()) {
            return null;
        }
        for (Fqn path : reads.paths()) {
            // A node that changed after an open snapshot is always in the cache.
            Version head = cache.peek(path);
            if (head != null && head.commit > reader.snapshot()) {
                return Ending.conflict(path, path + " was changed after this transaction read it");
            }
        }
        NodeChange change =
                reads.hasRanges() ? history.findSince(reader.snapshot(), each -> reads.inRange(each.path())) : null;
        return change == null
                ? null
                : Ending.conflict(change.path(), change.path() + " was changed in a range that this transaction read");
    }

    private @Nullable Ending checkLocked(Map<Fqn, Version> locked) {
        for (Map.Entry<Fqn, Version> each : locked.entrySet()) {
            Version found = each.getValue();
            Version head = cache.head(each.getKey());
            // As elsewhere, a node that has appeared as an empty ancestor is no change.
            if (found.exists()
                    ? !head.exists() || head.commit != found.commit
                    : head.attributes != null && head.attributes.length > 0) {
                return Ending.conflict(
                        each.getKey(),
                        each.getKey() + " was changed by another runtime after this transaction locked it");
            }
        }
        return null;
    }

    private @Nullable Ending checkRemovals() {
        long listedAt = reader.removalsListedAt();
        NodeChange orphan = listedAt == TreeReader.NO_SNAPSHOT ? null : history.findSince(listedAt, this::makesOrphan);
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
        Copy copy = writer.writes.get(path);
        return copy != null && copy.isRemoval();
    }

    private @Nullable Ending addChange(Copy copy) {
        Fqn path = copy.path();
        Version head = cache.head(path);
        if (overwritesUnseen(copy, head)) {
            return Ending.conflict(path, path + " was changed after this transaction wrote it");
        }
        if (head.exists() || !copy.isRemoval()) {
            changes.add(new NodeChange(path, head, new Version(number, copy.state().attributes)));
        }
        return head.exists() || copy.isRemoval() ? null : ensureExists(path.parent());
    }

    /**
     * The lock keeps other writers out, except those of another store on a shared storage, and those that create the
     * node as an empty ancestor. Giving such an ancestor its attributes loses nothing.
     */
    private static boolean overwritesUnseen(Copy copy, Version head) {
        if (head.attributes == null) {
            return copy.original().exists();
        }
        boolean fillsEmptyAncestor = !copy.original().exists() && head.attributes.length == 0 && !copy.isRemoval();
        return head.commit > copy.copiedAt() && !fillsEmptyAncestor;
    }

    private @Nullable Ending ensureExists(Fqn path) {
        if (path.isRoot()) {
            return null;
        }
        Copy own = writer.writes.get(path);
        if (own != null && !own.implied()) {
            return own.isRemoval() ? Ending.conflict(path, path + " is removed, yet has a child") : null;
        }
        Version head = cache.head(path);
        if (head.exists()) {
            return null;
        }
        if (own == null && writer.strict) {
            return Ending.conflict(path, path + " was removed, and this transaction creates a node under it");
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
