package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Nodes;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.versions.Paths;
import dev.coppice.store.internal.versions.Version;
import dev.coppice.store.internal.view.View;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The write operations of a transaction. Each gets a locked copy from the {@link NodeCopier}, and puts its new state into the
 * {@link WriteSet}.
 *
 * <p>Invariant: in the transaction's own view, every node that it has written has all its ancestors. They are not locked,
 * so writers of siblings never meet; the commit keeps the tree whole instead.
 */
final class TreeWriter {
    private final View view;
    private final TreeReader reader;
    private final WriteSet writes;
    private final NodeCopier copier;
    private final Interception interception;
    private final Operations operations;
    private final boolean readOnly;

    TreeWriter(
            View view,
            TreeReader reader,
            WriteSet writes,
            NodeCopier copier,
            Interception interception,
            Operations operations,
            boolean readOnly) {
        this.view = view;
        this.reader = reader;
        this.writes = writes;
        this.copier = copier;
        this.interception = interception;
        this.operations = operations;
        this.readOnly = readOnly;
    }

    void lockAll(Iterable<?> keys) {
        operations.run(() -> {
            copier.lockAll(keys);
            return true;
        });
    }

    void lockForUpdate(Fqn path) {
        operations.run(() -> {
            copier.lockForUpdate(path);
            return true;
        });
    }

    void merge(Fqn path, byte[] attributes) {
        modify(() -> {
            WorkingCopy copy = copier.copy(path);
            byte[] base = copy.state().attributes();
            write(copy, base == null ? attributes : AttributeCodec.merge(base, attributes));
            return true;
        });
    }

    boolean replace(Fqn path, byte[] attributes) {
        return modify(() -> {
            WorkingCopy copy = copier.inspect(path);
            write(copy, attributes);
            return copy.state().exists();
        });
    }

    boolean removeAttribute(Fqn path, String attribute) {
        return modify(() -> {
            WorkingCopy copy = copier.inspect(path);
            byte[] base = copy.state().attributes();
            byte[] rest = base == null ? null : AttributeCodec.without(base, attribute);
            if (rest != null) {
                write(copy, rest);
            }
            return rest != null;
        });
    }

    boolean remove(Fqn path) {
        if (path.isRoot()) {
            throw new IllegalArgumentException("the root cannot be removed; remove its children");
        }
        try {
            return modify(() -> !removeSubtree(path).isEmpty());
        } catch (WriteBudget.TooLargeException tooLarge) {
            throw new StoreException(
                    "cannot remove " + path + ": " + tooLarge.getMessage()
                            + "; Store.removeInBatches, or store:rm --in-batches, removes a subtree of any size",
                    tooLarge);
        }
    }

    /**
     * Removes a node with no scan for children, and says whether it was there. The caller must know that it had none at some
     * time after {@link TreeReader#beforeRemoval}.
     */
    boolean removeLeaf(Fqn path) {
        return modify(() -> {
            WorkingCopy copy = copier.inspect(path);
            if (copy.state().exists()) {
                reader.beforeRemoval();
                write(copy, null);
            }
            return copy.state().exists();
        });
    }

    void move(Fqn from, Fqn to) {
        if (to.startsWith(from)) {
            throw new IllegalArgumentException("cannot move " + from + " to " + to + ", which is itself or inside it");
        }
        modify(() -> {
            if (!copier.inspect(from).state().exists()) {
                throw new NotFoundException("there is no node " + from);
            }
            if (copier.inspect(to).state().exists()) {
                throw new IllegalArgumentException("cannot move " + from + " to " + to + ", which exists");
            }
            List<WorkingCopy> sources = removeSubtree(from);
            Iterator<Fqn> targets = reader.preloading(() -> sources.stream()
                            .map(source -> to.resolve(source.path().relativeTo(from)))
                            .iterator())
                    .iterator();
            for (WorkingCopy source : sources) {
                WorkingCopy target = copier.copy(targets.next());
                if (target.state().exists()) {
                    throw copier.conflict(target.path(), "was created during the move");
                }
                write(target, source.state().attributes());
            }
            return true;
        });
    }

    private boolean modify(BooleanSupplier operation) {
        if (readOnly) {
            throw new StoreException(TransactionOptions.READ_ONLY);
        }
        return operations.run(operation);
    }

    /** Returns the removed nodes as they were, parents first. */
    private List<WorkingCopy> removeSubtree(Fqn top) {
        if (!copier.inspect(top).state().exists()) {
            return List.of();
        }
        reader.beforeRemoval();
        List<WorkingCopy> subtree = new ArrayList<>();
        long bytes = 0;
        for (Fqn path : reader.preloading(pathsOf(view.walk(top)))) {
            WorkingCopy copy = copier.copy(path);
            if (copy.state().exists()) {
                subtree.add(copy);
                bytes += Paths.weight(copy.path()) + copy.original().weight();
                writes.ensureRoomFor(bytes);
            } else {
                // Somebody else removed it first, but a snapshot would go on showing it.
                writes.put(copy.with(null));
            }
        }
        if (subtree.isEmpty()) {
            throw copier.conflict(top, "was created after this transaction's snapshot");
        }
        subtree.forEach(copy -> write(copy, null));
        return subtree;
    }

    private static Iterable<Fqn> pathsOf(Nodes nodes) {
        return () -> nodes.stream().map(Node::path).iterator();
    }

    /** Gives the node these attributes, or removes it if they are null. */
    private void write(WorkingCopy copy, byte @Nullable [] attributes) {
        // A node that is newer than the snapshot may have ancestors that the snapshot lacks.
        boolean mayLackAncestors = !copy.state().exists()
                || (reader.usesSnapshot() && copy.original().commit() > reader.snapshot());
        if (attributes != null && mayLackAncestors && !copy.path().isRoot()) {
            Paths.checkStorable(copy.path());
            ensureExists(copy.path().parent());
        }
        WorkingCopy written = copy.with(attributes);
        writes.put(written);
        // Nobody has heard of an implied ancestor, so to interceptors it did not exist before.
        operations.changed(copy.path(), copy.isWritten() ? copy.state() : copy.original(), written.state());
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
        if (interception.watchesCreationOf(ancestor)
                && !(present && reader.latest(ancestor).exists())) {
            // A rule must hear of its creation exactly once, so rival creators have to meet at its lock.
            WorkingCopy copy = copier.copy(ancestor);
            if (!copy.state().exists()) {
                write(copy, Version.NO_ATTRIBUTES);
                return;
            }
        }
        ensureExists(ancestor.parent());
        writes.put(WorkingCopy.ofAncestor(ancestor, present));
    }
}
