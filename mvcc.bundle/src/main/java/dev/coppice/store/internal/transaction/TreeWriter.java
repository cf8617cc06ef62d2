package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.Paths;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;

/**
 * The write operations of a transaction. Each settles what is outstanding on its path, gets a locked copy from the
 * {@link NodeCopier}, and hands the new state to the {@link NodeWriter}.
 */
final class TreeWriter {
    private final TransactionView view;
    private final TreeReader reader;
    private final WriteSet writes;
    private final PendingAdds adds;
    private final NodeCopier copier;
    private final NodeWriter nodes;
    private final Operations operations;
    private final boolean readOnly;

    /** The earliest committed deadline that the transaction has put off or lifted. */
    private long renewedDeadline = NodeHeader.NEVER;

    TreeWriter(
            TransactionView view,
            TreeReader reader,
            WriteSet writes,
            PendingAdds adds,
            NodeCopier copier,
            NodeWriter nodes,
            Operations operations,
            boolean readOnly) {
        this.view = view;
        this.reader = reader;
        this.writes = writes;
        this.adds = adds;
        this.copier = copier;
        this.nodes = nodes;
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
            if (!readOnly) {
                settle(path);
            }
            copier.lockForUpdate(path);
            return true;
        });
    }

    void merge(Fqn path, byte[] attributes) {
        modify(() -> {
            settle(path);
            WorkingCopy copy = copier.copy(path);
            byte[] base = copy.state().attributes();
            nodes.write(copy, base == null ? attributes : AttributeCodec.merge(base, attributes));
            return true;
        });
    }

    /** The node keeps its deadline, unless the new attributes bring one. */
    boolean replace(Fqn path, byte[] attributes) {
        return modify(() -> {
            settle(path);
            WorkingCopy copy = copier.inspect(path);
            boolean keepsDeadline = NodeHeader.deadlineOf(attributes) == NodeHeader.NEVER;
            nodes.write(
                    copy,
                    keepsDeadline
                            ? NodeHeader.withDeadline(attributes, copy.state().deadline())
                            : attributes);
            return copy.state().exists();
        });
    }

    boolean removeAttribute(Fqn path, String attribute) {
        return modify(() -> {
            settle(path);
            WorkingCopy copy = copier.inspect(path);
            byte[] base = copy.state().attributes();
            byte[] rest = base == null ? null : AttributeCodec.without(base, attribute);
            if (rest != null) {
                nodes.write(copy, rest);
            }
            return rest != null;
        });
    }

    void add(Fqn path, String attribute, Number delta) {
        modify(() -> {
            if (!path.isRoot()) {
                removeExpiredAround(path.parent());
            }
            WorkingCopy own = writes.get(path);
            adds.add(path, attribute, delta);
            if (own != null && own.isWritten()) {
                settle(path);
            } else {
                // Now, so that reading them need not apply the add.
                nodes.ensureAncestors(path);
            }
            return true;
        });
    }

    /** Applies the pending adds to a node. */
    void applyAdds(Fqn path) {
        if (adds.has(path)) {
            settle(path);
        }
    }

    /** Sets or lifts the deadline, and says whether the node exists. */
    boolean setDeadline(Fqn path, long wanted) {
        if (path.isRoot() || path.startsWith(Store.HIDDEN)) {
            throw new IllegalArgumentException("the root and hidden nodes cannot expire");
        }
        return modify(() -> {
            settle(path);
            WorkingCopy copy = copier.inspect(path);
            byte[] base = copy.state().attributes();
            long deadline = wanted == NodeHeader.NEVER ? wanted : reader.noteOwnDeadline(wanted);
            long before = copy.state().deadline();
            if (base != null && deadline != before) {
                if (deadline > before && before == copy.original().deadline()) {
                    noteRenewal(before);
                }
                nodes.write(copy, NodeHeader.withDeadline(base, deadline));
            }
            return base != null;
        });
    }

    /** A renewal that commits after the old deadline would bring back a node that others have already found gone. */
    void checkRenewalsAreInTime(Lifecycle life) {
        if (renewedDeadline != NodeHeader.NEVER && renewedDeadline <= reader.now()) {
            throw life.fail(Ending.conflict(null, "a node expired before its renewal was committed"));
        }
    }

    boolean remove(Fqn path) {
        if (path.isRoot()) {
            throw new IllegalArgumentException("the root cannot be removed; remove its children");
        }
        try {
            return modify(() -> {
                settle(path);
                return !removeSubtree(path).isEmpty();
            });
        } catch (WriteBudget.TooLargeException tooLarge) {
            throw new StoreException(
                    "cannot remove " + path + ": " + tooLarge.getMessage()
                            + "; Store.removeInBatches, or store:rm --in-batches, removes a subtree of any size",
                    tooLarge);
        }
    }

    /**
     * Removes a node as it is stored, expired or not, and says whether it was there.
     *
     * @param isLeaf true spares the scan for children. The caller must know that it had none at some time after
     *     {@link TreeReader#beforeRemoval}.
     */
    boolean removeStored(Fqn path, boolean isLeaf) {
        return modify(() -> {
            if (!isLeaf) {
                return !removeSubtree(path).isEmpty();
            }
            WorkingCopy copy = copier.inspect(path);
            if (copy.state().exists()) {
                reader.beforeRemoval();
                nodes.write(copy, null);
            }
            return copy.state().exists();
        });
    }

    /** Locks a node, and returns its deadline as it is stored. */
    long lockDeadline(Fqn path) {
        operations.run(() -> {
            copier.lockForUpdate(path);
            return true;
        });
        return view.stored(path).deadline();
    }

    void move(Fqn from, Fqn to) {
        if (to.startsWith(from)) {
            throw new IllegalArgumentException("cannot move " + from + " to " + to + ", which is itself or inside it");
        }
        modify(() -> {
            settle(from);
            settle(to);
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
                nodes.write(target, source.state().attributes());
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

    private void removeExpiredAround(Fqn path) {
        Fqn expired = view.findExpired(Objects.requireNonNull(path, "path"));
        if (expired != null) {
            operations.run(() -> removeIfStillExpired(expired));
        }
    }

    /**
     * Makes the path what the transaction's user takes it for: an expired subtree around it is removed, and pending adds to it
     * are applied. Each is an operation of its own, so that interceptors have heard of it before the next change is made.
     */
    private void settle(Fqn path) {
        if (!adds.has(path)) {
            removeExpiredAround(path);
            return;
        }
        operations.run(() -> {
            // Taken first: the walk over an expired subtree would apply them, and they would be removed with it.
            Map<String, Number> deltas = adds.take(path);
            removeExpiredAround(path);
            WorkingCopy copy = copier.copy(path);
            nodes.write(copy, Sums.applyTo(path, copy.state().attributes(), deltas));
            return true;
        });
    }

    /** Somebody else may have removed the node, and created it anew, while this transaction waited for its lock. */
    private boolean removeIfStillExpired(Fqn top) {
        long deadline = copier.copyUnchanged(top).state().deadline();
        return reader.timeIfDue(deadline) != Deadlines.NONE_DUE
                && !removeSubtree(top).isEmpty();
    }

    private void noteRenewal(long deadline) {
        long before = renewedDeadline;
        renewedDeadline = Math.min(before, deadline);
        writes.onUndo(() -> renewedDeadline = before);
    }

    /** Returns the removed nodes as they were, parents first. Expired ones are among them. */
    private List<WorkingCopy> removeSubtree(Fqn top) {
        if (!copier.inspect(top).state().exists()) {
            return List.of();
        }
        reader.beforeRemoval();
        List<WorkingCopy> subtree = view.asStored(() -> lockSubtree(top));
        if (subtree.isEmpty()) {
            throw copier.conflict(top, "was created after this transaction's snapshot");
        }
        subtree.forEach(copy -> nodes.write(copy, null));
        return subtree;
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
                nodes.hide(copy);
            }
        }
        return subtree;
    }
}
