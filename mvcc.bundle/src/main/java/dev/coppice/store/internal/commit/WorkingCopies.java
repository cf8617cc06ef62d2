package dev.coppice.store.internal.commit;

import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The working copies of one transaction, at most one for each path, in the order of their first write. */
public final class WorkingCopies {
    public static final int ABSENT = -1;

    /** Up to this many, a linear search is cheaper than a hash table. */
    private static final int LINEAR_LIMIT = 8;

    private final ArrayList<WorkingCopy> copies = new ArrayList<>(4);
    private @Nullable Map<Fqn, Integer> positions;

    public int size() {
        return copies.size();
    }

    public WorkingCopy at(int position) {
        return copies.get(position);
    }

    public Stream<WorkingCopy> stream() {
        return copies.stream();
    }

    public @Nullable WorkingCopy get(Fqn path) {
        int position = positionOf(path);
        return position == ABSENT ? null : copies.get(position);
    }

    /** Returns where the path's copy is, or {@link #ABSENT}. */
    public int positionOf(Fqn path) {
        if (positions != null) {
            return positions.getOrDefault(path, ABSENT);
        }
        for (int i = 0; i < copies.size(); i++) {
            if (copies.get(i).path().equals(path)) {
                return i;
            }
        }
        return ABSENT;
    }

    /** Adds the copy of a path that has none. */
    public void append(WorkingCopy copy) {
        copies.add(copy);
        if (positions != null) {
            positions.put(copy.path(), copies.size() - 1);
        } else if (copies.size() > LINEAR_LIMIT) {
            Map<Fqn, Integer> index = new HashMap<>();
            for (int i = 0; i < copies.size(); i++) {
                index.put(copies.get(i).path(), i);
            }
            positions = index;
        }
    }

    /** Replaces a copy by another of the same path, and returns it. */
    public WorkingCopy replace(int position, WorkingCopy copy) {
        return copies.set(position, copy);
    }

    public WorkingCopy removeLast() {
        WorkingCopy last = copies.remove(copies.size() - 1);
        if (positions != null) {
            positions.remove(last.path());
        }
        return last;
    }
}
