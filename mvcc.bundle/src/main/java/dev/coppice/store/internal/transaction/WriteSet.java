package dev.coppice.store.internal.transaction;

import dev.coppice.storage.Storage;
import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.Savepoint;
import dev.coppice.store.internal.commit.WorkingCopies;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.versions.NodeChange;
import dev.coppice.store.internal.versions.Range;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's working copies, with the undo log that takes back an operation or goes back to a savepoint.
 *
 * <p>A replaced copy counts against the budget for as long as an undo step holds it. Between operations, the log keeps
 * only the steps that a savepoint needs: for each path, the first one after that savepoint.
 */
final class WriteSet {
    /** An undo step with an action, and what that typically holds. */
    private static final int ACTION_BYTES = 256;

    /**
     * Takes one change back.
     *
     * @param position the place of the copy that was written, unless this is an action
     * @param previous the copy that it replaced, or null if it was appended
     */
    private record Undo(
            int position,
            @Nullable WorkingCopy previous,
            @Nullable Runnable action) {}

    private static final class Mark implements Savepoint {
        private final int undoSize;

        /** The positions of the working copies that already have an undo step since this savepoint. */
        private Set<Integer> saved = Set.of();

        Mark(int undoSize) {
            this.undoSize = undoSize;
        }

        /** Says whether this is the first step for that place. */
        boolean save(int position) {
            if (saved.isEmpty()) {
                saved = new HashSet<>();
            }
            return saved.add(position);
        }
    }

    private final WriteBudget budget;
    private final WorkingCopies copies = new WorkingCopies();
    private final List<Undo> undo = new ArrayList<>(4);
    private List<Mark> savepoints = List.of();

    /** The steps before this one have been through {@link #compact}. */
    private int compacted;

    /** Built for the first scan, which most writers never make. */
    private @Nullable TreeMap<Fqn, WorkingCopy> ordered;

    private int presentAncestors;

    WriteSet(WriteBudget budget) {
        this.budget = budget;
    }

    @Nullable
    WorkingCopy get(Fqn path) {
        return copies.get(path);
    }

    WorkingCopies copies() {
        return copies;
    }

    /** How many nodes the transaction writes or creates. */
    int nodeCount() {
        return copies.size() - presentAncestors;
    }

    NavigableMap<Fqn, WorkingCopy> within(Range range) {
        if (ordered == null) {
            TreeMap<Fqn, WorkingCopy> all = new TreeMap<>(Storage.ORDER);
            copies.stream().forEach(copy -> all.put(copy.path(), copy));
            ordered = all;
        }
        return ordered.subMap(range.from(), true, range.to(), false);
    }

    /** The difference between the committed state and the transaction's, without ancestors that were only implied. */
    List<Change> netChanges() {
        return copies.stream()
                .filter(copy -> copy.isWritten() && (copy.original().exists() || !copy.isRemoval()))
                .<Change>map(copy -> new NodeChange(copy.path(), copy.original(), copy.state()))
                .toList();
    }

    /** Adds or replaces the copy of a path. If that exceeds the budget it throws, and the operation's undo takes it back. */
    void put(WorkingCopy copy) {
        int position = copies.positionOf(copy.path());
        WorkingCopy previous = position == WorkingCopies.ABSENT ? null : copies.replace(position, copy);
        if (previous == null) {
            position = copies.size();
            copies.append(copy);
        }
        undo.add(new Undo(position, previous, null));
        noteReplacement(copy.path(), previous, copy);
        budget.add(copy.weight() - sharedWeight(previous));
        budget.ensureRoomFor(0);
    }

    /** Has the action run if the transaction goes back to before this point. */
    void onUndo(Runnable action) {
        budget.add(ACTION_BYTES);
        undo.add(new Undo(WorkingCopies.ABSENT, null, action));
    }

    void ensureRoomFor(long moreBytes) {
        budget.ensureRoomFor(moreBytes);
    }

    /** The present end of the undo log. It is valid until the outermost operation ends. */
    int mark() {
        return undo.size();
    }

    void undoTo(int mark) {
        while (undo.size() > mark) {
            Undo step = undo.remove(undo.size() - 1);
            if (step.action != null) {
                budget.add(-ACTION_BYTES);
                step.action.run();
            } else {
                WorkingCopy undone =
                        step.previous == null ? copies.removeLast() : copies.replace(step.position, step.previous);
                noteReplacement(undone.path(), undone, step.previous);
                budget.add(sharedWeight(step.previous) - undone.weight());
            }
        }
        if (!savepoints.isEmpty()) {
            savepoints.removeIf(savepoint -> savepoint.undoSize > mark);
        }
        compacted = Math.min(compacted, mark);
    }

    /** Drops the undo steps that no savepoint needs. Call it between operations. */
    void compact() {
        Mark latest = savepoints.isEmpty() ? null : savepoints.get(savepoints.size() - 1);
        int kept = latest == null ? 0 : Math.max(compacted, latest.undoSize);
        for (int i = kept; i < undo.size(); i++) {
            Undo step = undo.get(i);
            if (latest != null && (step.action != null || latest.save(step.position))) {
                undo.set(kept++, step);
            } else if (step.action != null) {
                budget.add(-ACTION_BYTES);
            } else if (step.previous != null) {
                budget.add(sharedWeight(step.previous) - step.previous.weight());
            }
        }
        while (undo.size() > kept) {
            undo.remove(undo.size() - 1);
        }
        compacted = kept;
    }

    Savepoint savepoint() {
        if (savepoints.isEmpty()) {
            savepoints = new ArrayList<>();
        }
        Mark mark = new Mark(undo.size());
        savepoints.add(mark);
        return mark;
    }

    /** Forgets a savepoint, and keeps the writes since. It does nothing if the savepoint is undone. */
    void release(Savepoint savepoint) {
        int index = savepoints.lastIndexOf(savepoint);
        if (index >= 0) {
            Mark released = savepoints.remove(index);
            if (index == savepoints.size()) {
                // Its steps are weighed again, against the savepoint before it.
                compacted = Math.min(compacted, released.undoSize);
            }
        }
    }

    /** Goes back to a savepoint, which must not lie before {@code floor}. */
    void rollback(Savepoint savepoint, int floor) {
        int index = savepoints.lastIndexOf(savepoint);
        if (index < 0 || savepoints.get(index).undoSize < floor) {
            throw new IllegalArgumentException("the savepoint is undone, or is not the caller's");
        }
        Mark target = savepoints.get(index);
        savepoints.subList(index + 1, savepoints.size()).clear();
        undoTo(target.undoSize);
        target.saved = Set.of();
    }

    /** Successive copies of a node share its original, which is counted once. */
    private static long sharedWeight(@Nullable WorkingCopy previous) {
        return previous == null || !previous.isWritten()
                ? 0
                : previous.original().weight();
    }

    private void noteReplacement(Fqn path, @Nullable WorkingCopy before, @Nullable WorkingCopy after) {
        presentAncestors += (isPresentAncestor(after) ? 1 : 0) - (isPresentAncestor(before) ? 1 : 0);
        if (ordered != null) {
            ordered.compute(path, (same, previous) -> after);
        }
    }

    private static boolean isPresentAncestor(@Nullable WorkingCopy copy) {
        return copy != null && copy.kind() == WorkingCopy.Kind.PRESENT_ANCESTOR;
    }
}
