package dev.coppice.store.internal.versions;

import dev.coppice.store.Fqn;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.function.Consumer;

/** Takes paths from another iterator a group at a time, and has each group preloaded before it passes them on. */
final class Preloading implements Iterator<Fqn> {
    private static final int GROUP_SIZE = 500;

    private final Iterator<Fqn> source;
    private final Consumer<Collection<Fqn>> preload;
    private final Deque<Fqn> group = new ArrayDeque<>();

    Preloading(Iterator<Fqn> source, Consumer<Collection<Fqn>> preload) {
        this.source = source;
        this.preload = preload;
    }

    @Override
    public boolean hasNext() {
        return !group.isEmpty() || source.hasNext();
    }

    @Override
    public Fqn next() {
        if (group.isEmpty()) {
            while (group.size() < GROUP_SIZE && source.hasNext()) {
                group.add(source.next());
            }
            preload.accept(group);
        }
        return group.remove();
    }
}
