package dev.coppice.store.internal;

import dev.coppice.storage.Storage;
import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.Savepoint;
import dev.coppice.store.StoreException;
import dev.coppice.support.SettingValues;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A transaction's copies, with the means to undo an operation or go back to a savepoint. */
final class WriteSet {
    /** Puts a path's previous copy back, or else runs an action. */
    private record Undo(
            Fqn path, @Nullable Copy previous, @Nullable Runnable action) {}

    private static final class Mark implements Savepoint {
        final int undoSize;

        Mark(int undoSize) {
            this.undoSize = undoSize;
        }
    }

    private final long limit;
    private final Map<Fqn, Copy> copies = new LinkedHashMap<>(8);
    private final List<Undo> undo = new ArrayList<>(4);
    private final List<Mark> savepoints = new ArrayList<>();

    /** Built for the first scan, which most writers never make. */
    private @Nullable TreeMap<Fqn, Copy> ordered;

    private long bytes;

    WriteSet(long limit) {
        this.limit = limit;
    }

    @Nullable
    Copy get(Fqn path) {
        return copies.get(path);
    }

    Collection<Copy> copies() {
        return copies.values();
    }

    NavigableMap<Fqn, Copy> within(Range range) {
        if (ordered == null) {
            ordered = new TreeMap<>(Storage.ORDER);
            ordered.putAll(copies);
        }
        return ordered.subMap(range.from(), true, range.to(), false);
    }

    List<Change> netChanges() {
        return copies.values().stream()
                .filter(copy -> !copy.implied() && (copy.original().exists() || !copy.isRemoval()))
                .<Change>map(copy -> new NodeChange(copy.path(), copy.original(), copy.state()))
                .toList();
    }

    void put(Copy copy) {
        undo.add(new Undo(copy.path(), set(copy.path(), copy), null));
        bytes += copy.weight();
        checkRoomFor(0);
    }

    void onUndo(Runnable action) {
        undo.add(new Undo(Fqn.ROOT, null, action));
    }

    void checkRoomFor(long moreBytes) {
        if (bytes + moreBytes > limit) {
            throw new StoreException("the transaction needs more than " + SettingValues.formatSize(limit)
                    + " of memory; split it, or raise store.transactionLimit");
        }
    }

    int mark() {
        return undo.size();
    }

    void undoTo(int mark) {
        while (undo.size() > mark) {
            Undo step = undo.remove(undo.size() - 1);
            if (step.action == null) {
                discount(set(step.path, step.previous));
            } else {
                step.action.run();
            }
        }
        savepoints.removeIf(savepoint -> savepoint.undoSize > mark);
    }

    /** Drops the undo steps of finished operations, unless a savepoint needs them. */
    void settle() {
        if (savepoints.isEmpty()) {
            for (int i = 0; i < undo.size(); i++) {
                discount(undo.get(i).previous);
            }
            undo.clear();
        }
    }

    Savepoint savepoint() {
        Mark mark = new Mark(undo.size());
        savepoints.add(mark);
        return mark;
    }

    /** Goes back to a savepoint, which must not lie before {@code floor}. */
    void rollback(Savepoint savepoint, int floor) {
        int index = savepoints.lastIndexOf(savepoint);
        if (index < 0 || savepoints.get(index).undoSize < floor) {
            throw new IllegalArgumentException("the savepoint is undone, or is not the caller's");
        }
        savepoints.subList(index + 1, savepoints.size()).clear();
        undoTo(savepoints.get(index).undoSize);
    }

    private @Nullable Copy set(Fqn path, @Nullable Copy copy) {
        if (ordered != null) {
            ordered.compute(path, (same, previous) -> copy);
        }
        return copy == null ? copies.remove(path) : copies.put(path, copy);
    }

    private void discount(@Nullable Copy dropped) {
        if (dropped != null) {
            bytes -= dropped.weight();
        }
    }
}
