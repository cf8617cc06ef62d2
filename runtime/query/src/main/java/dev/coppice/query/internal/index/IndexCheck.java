package dev.coppice.query.internal.index;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import dev.coppice.support.Chunks;
import java.util.List;
import java.util.function.Consumer;

/** Compares the entries of an index with the children that it is on, in both directions. */
final class IndexCheck {
    private static final int READ_AT_ONCE = 500;

    /** A child and an entry, one of which says that they belong together. */
    private record Pair(Fqn child, Fqn entry) {}

    private final Transaction snapshot;
    private final Index index;
    private final Consumer<String> problems;

    IndexCheck(Transaction snapshot, Index index, Consumer<String> problems) {
        this.snapshot = snapshot;
        this.index = index;
        this.problems = problem -> problems.accept("the index '" + index.name() + "' " + problem);
    }

    void run() {
        Chunks.forEach(
                snapshot.children(index.parent()).stream()
                        .map(child -> new Pair(child.path(), index.entryOf(child.name(), index.valuesOf(child::get)))),
                READ_AT_ONCE,
                this::checkEntriesExist);
        Chunks.forEach(
                snapshot.children(index.entries()).stream().mapMulti(this::pairWithChild),
                READ_AT_ONCE,
                this::checkEntriesAreCurrent);
    }

    private void pairWithChild(Node entry, Consumer<Pair> pairs) {
        String child = Index.childOf(entry);
        if (child == null) {
            problems.accept("has an entry that names no child");
        } else {
            pairs.accept(new Pair(index.parent().child(child), entry.path()));
        }
    }

    private void checkEntriesExist(List<Pair> pairs) {
        snapshot.preload(pairs.stream().map(Pair::entry).toList());
        for (Pair pair : pairs) {
            if (!pair.child.name().equals(Index.childOf(snapshot.get(pair.entry)))) {
                problems.accept("lacks " + pair.child);
            }
        }
    }

    private void checkEntriesAreCurrent(List<Pair> pairs) {
        snapshot.preload(pairs.stream().map(Pair::child).toList());
        for (Pair pair : pairs) {
            if (!pair.entry.name().equals(index.entryName(snapshot.get(pair.child)))) {
                problems.accept("has a stale entry for '" + pair.child.name() + "'");
            }
        }
    }
}
