package dev.coppice.store.internal;

import static dev.coppice.storage.Storage.ORDER;

import dev.coppice.store.Fqn;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * What a serializable transaction has read. To stay bounded it may grow coarser, which can cause a needless conflict
 * but never hide one.
 */
final class ReadSet {
    private static final int LIMIT = 50_000;

    private final Set<Fqn> paths = new HashSet<>();

    /** The end of each range by its start. Ranges neither overlap nor touch. */
    private final TreeMap<Fqn, Fqn> ranges = new TreeMap<>(ORDER);

    void add(Fqn path) {
        if (paths.add(path) && paths.size() > LIMIT) {
            for (Fqn each : paths) {
                add(
                        each.depth() <= 1
                                ? new Range(Fqn.ROOT, Fqn.of("", ""))
                                : Range.children(each.parent(), null, null));
            }
            paths.clear();
        }
    }

    void add(Range range) {
        Fqn from = range.from();
        Fqn to = range.to();
        for (var met = ranges.floorEntry(to);
                met != null && ORDER.compare(met.getValue(), from) >= 0;
                met = ranges.floorEntry(to)) {
            from = ORDER.compare(met.getKey(), from) < 0 ? met.getKey() : from;
            to = ORDER.compare(met.getValue(), to) > 0 ? met.getValue() : to;
            ranges.remove(met.getKey());
        }
        ranges.put(from, to);
        if (ranges.size() > LIMIT) {
            add(Range.everything());
        }
    }

    Set<Fqn> paths() {
        return paths;
    }

    boolean hasRanges() {
        return !ranges.isEmpty();
    }

    boolean inRange(Fqn path) {
        Map.Entry<Fqn, Fqn> range = ranges.floorEntry(path);
        return range != null && ORDER.compare(path, range.getValue()) < 0;
    }
}
