package dev.coppice.query.internal.index;

import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes the entries of one index in one transaction, and enforces its uniqueness. */
final class EntryWriter {
    /** Values are null where the child does not exist. */
    private record Move(
            String child, @Nullable List<?> from, @Nullable List<?> to) {
        /** Returns null if the change leaves the child's values alone. */
        static @Nullable Move of(Change change, Index index) {
            List<?> from = valuesIn(change.before(), index);
            List<?> to = valuesIn(change.after(), index);
            return Values.areEqual(from, to) ? null : new Move(change.path().name(), from, to);
        }

        private static @Nullable List<?> valuesIn(@Nullable Map<String, Object> attributes, Index index) {
            return attributes == null ? null : index.valuesOf(attributes::get);
        }
    }

    private final Store store;
    private final Transaction tx;
    private final Index index;

    EntryWriter(Store store, Transaction tx, Index index) {
        this.store = store;
        this.tx = tx;
        this.index = index;
    }

    /** The entries that applying the change would remove and add. */
    static List<Fqn> entriesChangedBy(Change change, Index index) {
        Move move = Move.of(change, index);
        return move == null
                ? List.of()
                : Stream.of(move.from, move.to)
                        .filter(Objects::nonNull)
                        .map(values -> index.entryOf(move.child, values))
                        .toList();
    }

    /** Applies changes, any of which may have been applied before. Removals go first, so that values can be swapped. */
    void apply(List<Change> changes) {
        List<Move> moves = new ArrayList<>(changes.size());
        for (Change change : changes) {
            Move move = Move.of(change, index);
            if (move != null) {
                moves.add(move);
            }
        }
        for (Move move : moves) {
            if (move.from != null) {
                remove(move.child, move.from);
            }
        }
        for (Move move : moves) {
            if (move.to != null) {
                add(move.child, move.to);
                if (index.isExclusive(move.to)) {
                    checkChildrenNotYetIndexed(move.child, move.to);
                }
            }
        }
    }

    /** Returns the length of the entry's name. */
    int add(String child, List<?> values) {
        Fqn entry = index.entryOf(child, values);
        boolean exclusive = index.isExclusive(values);
        String knownOwner = exclusive ? Index.childOf(tx.get(entry)) : null;
        String owner = exclusive ? lockAndReadOwner(entry) : null;
        // A transaction that is older than the index may have changed the owner without the index hearing of it yet.
        if (owner != null && !owner.equals(child) && (isCertainlyTaken(owner, knownOwner) || has(owner, values))) {
            throw index.clash(values, child, owner);
        }
        tx.put(entry, Index.CHILD, child);
        return entry.name().length();
    }

    /** An owner that has expired still has its entry. Locking it, as {@link #has} does, removes both. */
    private boolean isCertainlyTaken(String owner, @Nullable String knownOwner) {
        Fqn path = index.parent().child(owner);
        // An owner that appeared only once the entry was locked is newer than the snapshot, so ask the store.
        // Of any other, ask the transaction, which knows the deadlines that it has set.
        return tx.rules().hasSeenAllWrites(IndexCatalog.RULE_KIND, index.rule())
                && (tx.get(path).exists()
                        || (!owner.equals(knownOwner) && store.get(path).exists()));
    }

    private void remove(String child, List<?> values) {
        Fqn entry = index.entryOf(child, values);
        String owner = lockAndReadOwner(entry);
        if (owner == null || owner.equals(child)) {
            tx.remove(entry);
        }
    }

    /**
     * Writes the entry before it reads it. That shows its latest version where a snapshot would show an older one, and
     * makes a writer on another runtime conflict even if the entry is missing.
     */
    private @Nullable String lockAndReadOwner(Fqn entry) {
        tx.put(entry, Map.of());
        return Index.childOf(tx.get(entry));
    }

    /**
     * Keeps duplicates out of a unique index that is in force but not complete, by scanning what the builder has not
     * reached. The value's entry is locked by now. So any other child with the value either has that entry, or has been
     * unchanged since the index was added and lies ahead of the builder.
     */
    private void checkChildrenNotYetIndexed(String child, List<?> values) {
        // From the store, since reading it in the transaction would conflict with each of the builder's commits.
        IndexState state = IndexState.read(store, index);
        boolean incomplete = switch (state.phase()) {
            case CREATED, REBUILDING -> true;
            // The transaction that creates an index checks it as a whole when it commits.
            case OUTDATED -> !isCreatedByThisTransaction();
            default -> false;
        };
        if (incomplete) {
            for (Node other : store.children(index.parent(), state.next(), null)) {
                if (Values.areEqual(index.valuesOf(other::get), values)
                        && !other.name().equals(child)
                        && has(other.name(), values)) {
                    throw index.clash(values, child, other.name());
                }
            }
        }
    }

    private boolean isCreatedByThisTransaction() {
        IndexState.Phase own = IndexState.read(tx, index).phase();
        return own == IndexState.Phase.CREATING || own == IndexState.Phase.CREATED;
    }

    /** Says whether a child has the value, counting this transaction's writes and every commit so far. */
    private boolean has(String child, List<?> values) {
        return Values.areEqual(index.valuesOf(tx.getForUpdate(index.parent().child(child))::get), values);
    }
}
