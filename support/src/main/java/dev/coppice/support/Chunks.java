package dev.coppice.support;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Cuts a stream into lists of a bounded size. */
public final class Chunks {
    private Chunks() {}

    /** Passes on the items in order, with no empty group. It reads no further ahead than the group that it is filling. */
    public static <T> void forEach(Stream<T> items, int size, Consumer<List<T>> step) {
        List<T> group = new ArrayList<>();
        items.forEachOrdered(item -> {
            group.add(item);
            if (group.size() == size) {
                step.accept(List.copyOf(group));
                group.clear();
            }
        });
        if (!group.isEmpty()) {
            step.accept(group);
        }
    }
}
