package dev.coppice.store.internal.versions;

import dev.coppice.store.Fqn;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/**
 * The paths that the latest commits have created, up to a weight. With them, a scan that such a commit has overtaken can still be
 * cached. The {@link ScanCache} calls it under its lock.
 *
 * <p>Invariant: it has every creation of each commit after {@link #completeAfter}. It may also have some of commits that were taken
 * back.
 */
final class RecentCreations {
    private record Creation(Fqn path, long commit) {}

    private static final int CREATION_OVERHEAD = 32;

    /** It never has to grow. One that runs out of memory while it grows looks empty afterwards. */
    private final ArrayDeque<Creation> creations;

    private long room;
    private long completeAfter;

    RecentCreations(int maxWeight) {
        this.creations = new ArrayDeque<>(maxWeight / CREATION_OVERHEAD + 1);
        this.room = maxWeight;
    }

    long completeAfter() {
        return completeAfter;
    }

    void add(Fqn path, long commit) {
        long weight = CREATION_OVERHEAD + Paths.weight(path);
        while (room < weight && !creations.isEmpty()) {
            Creation oldest = creations.removeFirst();
            completeAfter = Math.max(completeAfter, oldest.commit);
            room += CREATION_OVERHEAD + Paths.weight(oldest.path);
        }
        if (room < weight) {
            completeAfter = Math.max(completeAfter, commit);
        } else {
            creations.addLast(new Creation(path, commit));
            room -= weight;
        }
    }

    /** The paths in the range that commits after that one have created. */
    List<Fqn> after(long commit, Range range) {
        List<Fqn> paths = new ArrayList<>();
        for (Iterator<Creation> newestFirst = creations.descendingIterator(); newestFirst.hasNext(); ) {
            Creation creation = newestFirst.next();
            if (creation.commit <= commit) {
                // Any higher number further back is of a commit that was taken back, and so created nothing.
                break;
            }
            if (range.contains(creation.path)) {
                paths.add(creation.path);
            }
        }
        return paths;
    }
}
