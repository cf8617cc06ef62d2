package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import java.util.function.BooleanSupplier;

/**
 * The write operations of a transaction. Each gets a locked copy with nothing outstanding on it from the
 * {@link Settlement}, and hands the new state to the {@link NodeWriter}.
 */
final class TreeWriter {
    private final TransactionView view;
    private final TreeReader reader;
    private final WriteSet writes;
    private final PendingAdds adds;
    private final NodeCopier copier;
    private final NodeWriter nodes;
    private final Settlement settlement;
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
            Settlement settlement,
            Operations operations,
            boolean readOnly) {
        this.view = view;
        this.reader = reader;
        this.writes = writes;
        this.adds = adds;
        this.copier = copier;
        this.nodes = nodes;
        this.settlement = settlement;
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
                settlement.settle(path);
            }
            copier.lockForUpdate(path);
            return true;
        });
    }

    void merge(Fqn path, byte[] attributes) {
        modify(() -> {
            WorkingCopy copy = settlement.copy(path);
            byte[] base = copy.state().attributes();
            nodes.write(copy, base == null ? attributes : AttributeCodec.merge(base, attributes));
            return true;
        });
    }

    /** The node keeps its deadline, unless the new attributes bring one. */
    boolean replace(Fqn path, byte[] attributes) {
        return modify(() -> {
            WorkingCopy copy = settlement.inspect(path);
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
            WorkingCopy copy = settlement.inspect(path);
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
                settlement.removeExpiredAround(path.parent());
            }
            WorkingCopy own = writes.get(path);
            adds.add(path, attribute, delta);
            if ((own != null && own.isWritten()) || isBelowWrittenDeadline(path)) {
                settlement.settle(path);
            } else {
                // Now, so that reading them need not apply the add.
                nodes.ensureAncestors(path);
            }
            return true;
        });
    }

    /** Sets or lifts the deadline, and says whether the node exists. */
    boolean setDeadline(Fqn path, long wanted) {
        if (path.isRoot() || path.startsWith(Store.HIDDEN)) {
            throw new IllegalArgumentException("the root and hidden nodes cannot expire");
        }
        return modify(() -> {
            // If they waited for the commit, adds could come after the deadline and create the node again.
            settlement.applyAddsInSubtree(path);
            WorkingCopy copy = settlement.inspect(path);
            byte[] base = copy.state().attributes();
            long deadline = wanted == NodeHeader.NEVER ? wanted : reader.noteOwnDeadline(wanted);
            long before = copy.state().deadline();
            if (base != null && deadline != before) {
                long committed = copy.original().deadline();
                // A state with a later deadline has been renewed already, or was created anew.
                if (before <= committed && committed < deadline) {
                    noteRenewal(committed);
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
                settlement.applyAddsInSubtree(path);
                return !nodes.removeSubtree(settlement.inspect(path)).isEmpty();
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
                settlement.applyAddsInSubtree(path);
                return !nodes.removeSubtree(copier.inspect(path)).isEmpty();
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
            settlement.applyAddsInSubtree(from);
            settlement.settle(to);
            if (!settlement.inspect(from).state().exists()) {
                throw new NotFoundException("there is no node " + from);
            }
            if (settlement.inspect(to).state().exists()) {
                throw new IllegalArgumentException("cannot move " + from + " to " + to + ", which exists");
            }
            nodes.recreateSubtree(nodes.removeSubtree(copier.inspect(from)), from, to);
            return true;
        });
    }

    private boolean modify(BooleanSupplier operation) {
        if (readOnly) {
            throw new StoreException(TransactionOptions.READ_ONLY);
        }
        return operations.run(operation);
    }

    /** Says whether the transaction has written an ancestor that has a deadline, which its commit could come after. */
    private boolean isBelowWrittenDeadline(Fqn path) {
        for (Fqn step = path; step.depth() > 1; step = step.parent()) {
            WorkingCopy own = writes.get(step.parent());
            if (own != null && own.state().deadline() != NodeHeader.NEVER) {
                return true;
            }
        }
        return false;
    }

    private void noteRenewal(long deadline) {
        long before = renewedDeadline;
        renewedDeadline = Math.min(before, deadline);
        writes.onUndo(() -> renewedDeadline = before);
    }
}
