package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.codec.AttributeCodec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's writes. Each locks its path and then makes the node's one writable copy; the {@link Committer} is
 * the third stage.
 *
 * <p>Ancestors are not locked, so writers of siblings never meet. {@link CommitCheck} keeps the tree whole instead.
 */
final class TreeWriter {
    final WriteSet writes;
    final PathLocks locks;
    final Operations operations;
    final Interception interception;

    /** Whether writing a node that has changed since the snapshot is a conflict. */
    final boolean strict;

    /** What get-for-update found, where another runtime's writers may not have been kept out. Otherwise null. */
    final @Nullable Map<Fqn, Version> lockedVersions;

    private final CommittedTree tree;
    private final MvccTransaction transaction;
    private final TreeReader reader;

    TreeWriter(Engine engine, MvccTransaction transaction, int priority) {
        StoreSettings settings = engine.settings();
        this.tree = engine.tree;
        this.lockedVersions = engine.storage.isShared() ? new HashMap<>() : null;
        this.transaction = transaction;
        this.reader = transaction.reader;
        this.writes = new WriteSet(settings.transactionLimit().bytes());
        this.locks = new PathLocks(engine, transaction.life, priority);
        this.interception = new Interception(engine.rules, transaction, writes);
        this.operations = new Operations(engine, transaction, writes, interception);
        this.strict = transaction.isolation() == Isolation.SERIALIZABLE
                || (reader.usesSnapshot() && !settings.acceptWriteSkew() && !transaction.isRehearsal());
    }

    /** Takes locks without taking the snapshot. */
    void lockAhead(Iterable<?> keys) {
        operations.run(() -> {
            keys.forEach(locks::lock);
            return true;
        });
    }

    void lockForUpdate(Fqn path) {
        operations.run(() -> {
            Copy copy = copyOf(path);
            if (lockedVersions != null) {
                lockedVersions.putIfAbsent(path, copy.original());
            }
            return true;
        });
    }

    void merge(Fqn path, byte[] attributes) {
        operations.run(() -> {
            Copy copy = copyOf(path);
            byte[] base = copy.state().attributes;
            write(copy, base == null ? attributes : AttributeCodec.merge(base, attributes));
            return true;
        });
    }

    boolean replace(Fqn path, byte[] attributes) {
        return operations.run(() -> {
            Copy copy = inspect(path);
            write(copy, attributes);
            return copy.state().exists();
        });
    }

    boolean removeAttribute(Fqn path, String attribute) {
        return operations.run(() -> {
            Copy copy = inspect(path);
            byte[] base = copy.state().attributes;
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
        return operations.run(() -> !removeSubtree(path).isEmpty());
    }

    /** Removes a node that never has children, with no scan for them. */
    void removeLeaf(Fqn path) {
        operations.run(() -> {
            Copy copy = inspect(path);
            if (copy.state().exists()) {
                reader.beforeRemoval();
                write(copy, null);
            }
            return true;
        });
    }

    void move(Fqn from, Fqn to) {
        if (to.startsWith(from)) {
            throw new IllegalArgumentException("cannot move " + from + " to " + to + ", which is itself or inside it");
        }
        operations.run(() -> {
            if (!inspect(from).state().exists()) {
                throw new NotFoundException("there is no node " + from);
            }
            if (inspect(to).state().exists()) {
                throw new IllegalArgumentException("cannot move " + from + " to " + to + ", which exists");
            }
            for (Copy source : removeSubtree(from)) {
                Copy target = copyOf(to.resolve(source.path().relativeTo(from)));
                if (target.state().exists()) {
                    throw conflict(target.path(), " was created during the move");
                }
                write(target, source.state().attributes);
            }
            return true;
        });
    }

    /** Returns the removed nodes as they were, parents first. */
    private List<Copy> removeSubtree(Fqn top) {
        if (!inspect(top).state().exists()) {
            return List.of();
        }
        reader.beforeRemoval();
        List<Copy> subtree = new ArrayList<>();
        long bytes = 0;
        for (Node node : transaction.walk(top)) {
            Copy copy = copyOf(node.path());
            if (copy.state().exists()) {
                subtree.add(copy);
                bytes += copy.weight();
                writes.checkRoomFor(bytes);
            } else {
                // Somebody else removed it first, but a snapshot would go on showing it.
                writes.put(copy.with(null));
            }
        }
        if (subtree.isEmpty()) {
            throw conflict(top, " was created after this transaction's snapshot");
        }
        subtree.forEach(copy -> write(copy, null));
        return subtree;
    }

    /** Does {@link #copyOf} for an operation whose outcome tells the caller what was there. */
    private Copy inspect(Fqn path) {
        reader.dependOn(path);
        return copyOf(path);
    }

    /** Locks the path and returns its copy, which is not in the write set until it is written. */
    private Copy copyOf(Fqn path) {
        Copy own = writes.get(Objects.requireNonNull(path, "path"));
        if (own != null && !own.implied()) {
            return own;
        }
        long snapshot = reader.snapshot();
        if (!transaction.isRehearsal()) {
            locks.lock(path);
        }
        long copiedAt = tree.published();
        Version latest = tree.latest(path);
        if (strict && latest.commit > snapshot) {
            throw conflict(path, " was changed after this transaction's snapshot");
        }
        return new Copy(path, latest, copiedAt, own == null || latest.exists() ? latest : own.state(), false);
    }

    private void write(Copy copy, byte @Nullable [] attributes) {
        boolean maybeUnrooted =
                !copy.state().exists() || (reader.usesSnapshot() && copy.original().commit > reader.snapshot());
        if (attributes != null && maybeUnrooted && !copy.path().isRoot()) {
            Paths.checkStorable(copy.path());
            createAncestors(copy.path());
        }
        Copy written = copy.with(attributes);
        writes.put(written);
        operations.changed(copy, written);
    }

    private void createAncestors(Fqn path) {
        Fqn parent = path.parent();
        Copy own = writes.get(parent);
        if (own != null) {
            if (own.isRemoval()) {
                createAncestors(parent);
                Copy restored = own.with(Version.NO_ATTRIBUTES);
                writes.put(restored);
                operations.changed(own, restored);
            }
        } else if (!parent.isRoot()) {
            Version committed = reader.peek(parent);
            if (!committed.exists()) {
                createAncestors(parent);
                writes.put(new Copy(parent, committed, 0, new Version(0, Version.NO_ATTRIBUTES), true));
            }
        }
    }

    private StoreException conflict(Fqn path, String what) {
        Ending ending = Ending.conflict(path, path + what);
        transaction.life.decide(ending);
        return ending.toException(transaction);
    }
}
