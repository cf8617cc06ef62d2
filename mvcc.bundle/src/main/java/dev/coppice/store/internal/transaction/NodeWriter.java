package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.NodeChange;
import dev.coppice.store.internal.versions.Paths;
import dev.coppice.store.internal.versions.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Puts the new state of a node, or the removal of a subtree, into the {@link WriteSet}, with all that follows from it: its ancestors, its place in the
 * queue of deadlines, and the change that interceptors will hear of.
 *
 * <p>Invariant: in the transaction's own view, every node that it has written has all its ancestors. They are not locked, so
 * writers of siblings never meet; the commit keeps the tree whole instead.
 */
final class NodeWriter {
    private final TransactionView view;
    private final TreeReader reader;
    private final WriteSet writes;
    private final NodeCopier copier;
    private final Interception interception;
    private final Operations operations;
    private final Preloader preloader;

    NodeWriter(
            TransactionView view,
            TreeReader reader,
            WriteSet writes,
            NodeCopier copier,
            Interception interception,
            Operations operations,
            Preloader preloader) {
        this.view = view;
        this.reader = reader;
        this.writes = writes;
        this.copier = copier;
        this.interception = interception;
        this.operations = operations;
        this.preloader = preloader;
    }

    /** Gives the node these attributes, or removes it if they are null. */
    void write(WorkingCopy copy, byte @Nullable [] attributes) {
        // A node that is newer than the snapshot may have ancestors that the snapshot lacks.
        boolean mayLackAncestors = !copy.state().exists()
                || (reader.usesSnapshot() && copy.original().commit() > reader.snapshot());
        if (attributes != null && mayLackAncestors) {
            ensureAncestors(copy.path());
        }
        WorkingCopy written = copy.with(attributes);
        writes.put(written);
        if (copy.state().deadline() != written.state().deadline()) {
            requeue(copy.path(), copy.state().deadline(), written.state().deadline());
        }
        // Nobody has heard of an implied ancestor, so to interceptors it did not exist before.
        operations.changed(copy.path(), copy.isWritten() ? copy.state() : copy.original(), written.state());
    }

    /** Returns the removed nodes as they were, parents first. Expired ones are among them. No add may be pending there. */
    List<WorkingCopy> removeSubtree(WorkingCopy topCopy) {
        if (!topCopy.state().exists()) {
            return List.of();
        }
        Fqn top = topCopy.path();
        reader.beforeRemoval();
        List<WorkingCopy> subtree = view.asStored(() -> lockSubtree(top));
        if (subtree.isEmpty()) {
            throw copier.conflict(top, "was created after this transaction's snapshot");
        }
        if (subtree.size() > 1) {
            preloader.forChanges(
                    reader, subtree.stream().map(copy -> new NodeChange(copy.path(), copy.state(), Version.MISSING)));
        }
        subtree.forEach(copy -> write(copy, null));
        return subtree;
    }

    /** Writes the nodes that {@link #removeSubtree} has returned at another place, which must be free. */
    void recreateSubtree(List<WorkingCopy> sources, Fqn from, Fqn to) {
        UnaryOperator<Fqn> moved = path -> to.resolve(path.relativeTo(from));
        preloader.forChanges(
                reader,
                sources.stream()
                        .map(source -> new NodeChange(moved.apply(source.path()), Version.MISSING, source.state())));
        for (WorkingCopy source : sources) {
            WorkingCopy target = copier.copy(moved.apply(source.path()));
            if (target.state().exists()) {
                throw copier.conflict(target.path(), "was created during the move");
            }
            write(target, source.state().attributes());
        }
    }

    private List<WorkingCopy> lockSubtree(Fqn top) {
        List<WorkingCopy> subtree = new ArrayList<>();
        long bytes = 0;
        for (Fqn path :
                reader.preloading(() -> view.walk(top).stream().map(Node::path).iterator())) {
            WorkingCopy copy = copier.copy(path);
            if (copy.state().exists()) {
                subtree.add(copy);
                bytes += Paths.weight(path) + copy.original().weight();
                writes.ensureRoomFor(bytes);
            } else {
                // Somebody else has removed it already, and a snapshot would go on showing it.
                writes.put(copy.with(null));
            }
        }
        return subtree;
    }

    /** Checks that the path can be stored, and makes its ancestors exist. */
    void ensureAncestors(Fqn path) {
        if (!path.isRoot()) {
            Paths.checkStorable(path);
            ensureExists(path.parent());
        }
    }

    private void requeue(Fqn path, long before, long after) {
        if (before != NodeHeader.NEVER) {
            writes.put(copier.copyUnchecked(Deadlines.entryOf(path, before)).with(null));
        }
        if (after != NodeHeader.NEVER) {
            ensureExists(Deadlines.QUEUE);
            writes.put(copier.copyUnchecked(Deadlines.entryOf(path, after)).with(Deadlines.entryAttributes(path)));
        }
    }

    private void ensureExists(Fqn ancestor) {
        WorkingCopy own = writes.get(ancestor);
        if (own != null) {
            if (own.isRemoval()) {
                write(own, Version.NO_ATTRIBUTES);
            }
            return;
        }
        if (ancestor.isRoot()) {
            return;
        }
        boolean present = reader.peek(ancestor).exists();
        if (present && copier.isStrict()) {
            // The snapshot keeps it in view, and the commit fails if it has been removed.
            return;
        }
        if (interception.isWatched(ancestor)
                && !(present && reader.latest(ancestor).exists())) {
            // A rule must hear of its creation exactly once, so rival creators have to meet at its lock.
            WorkingCopy copy = copier.copy(ancestor);
            if (!copy.state().exists()) {
                write(copy, Version.NO_ATTRIBUTES);
                return;
            }
            if (!present && reader.usesSnapshot()) {
                interception.noteAncestorNewerThanSnapshot(ancestor);
            }
        }
        ensureExists(ancestor.parent());
        writes.put(WorkingCopy.ofAncestor(ancestor, present));
    }
}
