package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Runs steps in order, but a group at a time, after reading what the group will write. On a shared storage each step would otherwise
 * take round trips of its own.
 */
final class Lookahead {
    private static final int MAX_STEPS = 1000;
    private static final long MAX_BYTES = 1 << 20;

    /** A removal needs the scans below its node too, so it counts as this much, and a group has about 250. */
    private static final int REMOVAL_BYTES = 4 << 10;

    private final Tree tree;
    private final Runnable betweenGroups;

    /** A transaction does not tell whether its storage is shared. */
    private final boolean mayBeShared;

    private final List<Runnable> steps = new ArrayList<>();
    private final Map<Fqn, Map<String, Object>> writes = new HashMap<>();
    private long bytes;

    /** @param betweenGroups may finish the steps' work, before the next group pushes what they need out of the cache */
    Lookahead(Tree tree, Runnable betweenGroups) {
        this.tree = tree;
        this.betweenGroups = betweenGroups;
        this.mayBeShared = !(tree instanceof Store store) || store.isShared();
    }

    /** Notes that the next step gives the path the node's attributes. */
    void expectWrite(Fqn path, ImportedNode node) {
        if (mayBeShared) {
            writes.put(path, node.attributes());
            bytes += path.length() + node.bytes();
        }
    }

    /** Notes that the next step removes the path. */
    void expectRemoval(Fqn path) {
        if (mayBeShared) {
            writes.put(path, Map.of());
            bytes += path.length() + REMOVAL_BYTES;
        }
    }

    /** Runs the step, at the latest in {@link #drain}. */
    void run(Runnable step) {
        if (!mayBeShared) {
            step.run();
            return;
        }
        steps.add(step);
        if (steps.size() >= MAX_STEPS || bytes >= MAX_BYTES) {
            drain();
            betweenGroups.run();
        }
    }

    void drain() {
        if (!writes.isEmpty()) {
            tree.preloadForWrites(writes);
        }
        writes.clear();
        bytes = 0;
        steps.forEach(Runnable::run);
        steps.clear();
    }
}
