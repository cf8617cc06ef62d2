package dev.coppice.store.internal.transaction;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.Paths;
import dev.coppice.store.internal.versions.Range;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * The adds of one transaction that have not been applied yet. An add needs its node's lock and newest state, and takes them as
 * late as it can: at the commit, unless the transaction itself reads or writes the node before.
 */
final class PendingAdds {
    private static final int ENTRY_BYTES = 256;

    private final WriteSet writes;
    private final WriteBudget budget;

    /** The deltas by path and attribute. The order is that of the locks at the commit, so adders cannot deadlock. */
    private NavigableMap<Fqn, Map<String, Number>> deltas = Collections.emptyNavigableMap();

    /** False only if no pending add is to a node that a rule watches. */
    private boolean mayBeWatched;

    PendingAdds(WriteSet writes, WriteBudget budget) {
        this.writes = writes;
        this.budget = budget;
    }

    boolean isEmpty() {
        return deltas.isEmpty();
    }

    boolean has(Fqn path) {
        return !deltas.isEmpty() && deltas.containsKey(path);
    }

    List<Fqn> paths() {
        return List.copyOf(deltas.keySet());
    }

    List<Fqn> within(Range range) {
        return List.copyOf(deltas.subMap(range.from(), range.to()).keySet());
    }

    /** The top and its descendants, as far as they have pending adds, parents first. */
    List<Fqn> inSubtree(Fqn top) {
        if (deltas.isEmpty()) {
            return List.of();
        }
        List<Fqn> paths = new ArrayList<>();
        for (int depth = top.depth(); depth <= deltas.lastKey().depth(); depth++) {
            paths.addAll(within(Range.level(top, depth)));
        }
        return paths;
    }

    /** The paths whose adds an index may be waiting for. The caller applies them. */
    List<Fqn> watched(Predicate<Fqn> isWatched) {
        List<Fqn> paths =
                mayBeWatched ? deltas.keySet().stream().filter(isWatched).toList() : List.of();
        mayBeWatched = !paths.isEmpty();
        return paths;
    }

    /** Call it during an operation, whose undo takes it back. */
    void add(Fqn path, String attribute, Number delta) {
        Map<String, Number> next = new LinkedHashMap<>(has(path) ? deltas.getOrDefault(path, Map.of()) : Map.of());
        next.merge(attribute, delta, Sums::add);
        replace(path, next);
        budget.ensureRoomFor(0);
    }

    /** Removes and returns the deltas of paths that have some. Call it during an operation, whose undo puts them back. */
    Map<Fqn, Map<String, Number>> take(List<Fqn> paths) {
        Map<Fqn, Map<String, Number>> taken = new LinkedHashMap<>();
        paths.forEach(path -> taken.put(path, replace(path, Map.of())));
        return taken;
    }

    private Map<String, Number> replace(Fqn path, Map<String, Number> next) {
        Map<String, Number> previous = set(path, next);
        writes.onUndo(() -> set(path, previous));
        return previous;
    }

    private Map<String, Number> set(Fqn path, Map<String, Number> next) {
        if (deltas.isEmpty()) {
            deltas = new TreeMap<>(Storage.ORDER);
        }
        Map<String, Number> previous =
                Objects.requireNonNullElse(next.isEmpty() ? deltas.remove(path) : deltas.put(path, next), Map.of());
        budget.add((ENTRY_BYTES + Paths.weight(path)) * (next.size() - previous.size()));
        mayBeWatched |= !next.isEmpty();
        return previous;
    }
}
