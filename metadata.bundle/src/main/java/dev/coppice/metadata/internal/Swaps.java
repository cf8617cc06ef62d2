package dev.coppice.metadata.internal;

import java.util.ArrayList;
import java.util.List;

/** The replaced strategies that some holder still follows. Part of the {@link CacheState}. */
final class Swaps {
    private final List<SelectedStrategy> draining = new ArrayList<>();
    private long completed;

    void start(SelectedStrategy replaced) {
        draining.add(replaced);
    }

    /** Completes the swaps whose old strategy no holder follows, and returns the holders that the others wait for. */
    List<String> update(List<Holder> holders) {
        int before = draining.size();
        draining.removeIf(old -> holders.stream().noneMatch(holder -> holder.follows(old)));
        completed += before - draining.size();
        return holders.stream()
                .filter(holder -> draining.stream().anyMatch(holder::follows))
                .map(Holder::toString)
                .toList();
    }

    List<String> drainingNames() {
        return draining.stream().map(SelectedStrategy::name).distinct().toList();
    }

    long completed() {
        return completed;
    }
}
