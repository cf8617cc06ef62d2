package dev.coppice.store.internal.commit;

import static dev.coppice.storage.Storage.ORDER;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.NodeCache;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Version;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a serializable transaction has read: single paths, and ranges. To stay bounded it may grow coarser, which can cause
 * a needless conflict but never hide one.
 *
 * <p>The first few paths are kept with the versions that were read. Most transactions have no others, and for those the
 * later steps can tell from the version itself that the node has not changed, with no lookup.
 */
public final class ReadSet {
    private static final int FIRST_READS = 8;
    private static final int MAX_ENTRIES = 50_000;

    /** Bounds the names as well, since a path can be very long. */
    private static final long MAX_NAME_CHARS = 4 << 20;

    private record Read(Fqn path, Version version, @Nullable Read earlier) {}

    private @Nullable Read latest;
    private int firstReads;
    private Set<Fqn> morePaths = Set.of();
    private long pathChars;

    /** The end of each range by its start. Ranges neither overlap nor touch. */
    private @Nullable TreeMap<Fqn, Fqn> ranges;

    private long rangeChars;

    /** Adds a path with the version that was read there, or with {@link Version#MISSING} if that is not at hand. */
    public void add(Fqn path, Version version) {
        if (find(path) != null) {
            return;
        }
        if (firstReads < FIRST_READS) {
            latest = new Read(path, version, latest);
            firstReads++;
            return;
        }
        if (morePaths.isEmpty()) {
            morePaths = new HashSet<>();
        }
        if (morePaths.add(path)) {
            pathChars += path.length();
        }
        if (morePaths.size() > MAX_ENTRIES || pathChars > MAX_NAME_CHARS) {
            morePaths.forEach(each -> add(Range.siblings(each)));
            morePaths = Set.of();
            pathChars = 0;
        }
    }

    public void add(Range range) {
        if (ranges == null) {
            ranges = new TreeMap<>(ORDER);
        }
        Fqn from = range.from();
        Fqn to = range.to();
        for (var met = ranges.floorEntry(to);
                met != null && ORDER.compare(met.getValue(), from) >= 0;
                met = ranges.floorEntry(to)) {
            rangeChars -= (long) met.getKey().length() + met.getValue().length();
            from = ORDER.compare(met.getKey(), from) < 0 ? met.getKey() : from;
            to = ORDER.compare(met.getValue(), to) > 0 ? met.getValue() : to;
            ranges.remove(met.getKey());
        }
        ranges.put(from, to);
        rangeChars += (long) from.length() + to.length();
        if (ranges.size() > 1 && (ranges.size() > MAX_ENTRIES || rangeChars > MAX_NAME_CHARS)) {
            add(new Range(ranges.firstKey(), ranges.lastEntry().getValue()));
        }
    }

    public void addAll(ReadSet other) {
        for (Read read = other.latest; read != null; read = read.earlier) {
            add(read.path, Version.MISSING);
        }
        other.morePaths.forEach(path -> add(path, Version.MISSING));
        if (other.ranges != null) {
            other.ranges.forEach((from, to) -> add(new Range(from, to)));
        }
    }

    /** The version that was read at the path if it has been kept, and otherwise {@link Version#MISSING}. */
    public Version versionRead(Fqn path) {
        Read read = find(path);
        return read == null ? Version.MISSING : read.version;
    }

    public boolean covers(Fqn path) {
        return find(path) != null || morePaths.contains(path) || inRange(path);
    }

    /** Returns a single path that has changed after the snapshot, if there is one. */
    @Nullable
    Fqn findChangedPath(NodeCache cache, long snapshot) {
        for (Read read = latest; read != null; read = read.earlier) {
            if (!read.version.isHead() && hasChanged(cache, read.path, snapshot)) {
                return read.path;
            }
        }
        for (Fqn path : morePaths) {
            if (hasChanged(cache, path, snapshot)) {
                return path;
            }
        }
        return null;
    }

    /** The number of paths and ranges. */
    int size() {
        return firstReads + morePaths.size() + (ranges == null ? 0 : ranges.size());
    }

    void forEach(Consumer<Fqn> onPath, BiConsumer<Fqn, Fqn> onRange) {
        for (Read read = latest; read != null; read = read.earlier) {
            onPath.accept(read.path);
        }
        morePaths.forEach(onPath);
        if (ranges != null) {
            ranges.forEach(onRange);
        }
    }

    boolean hasRanges() {
        return ranges != null;
    }

    boolean inRange(Fqn path) {
        Map.Entry<Fqn, Fqn> range = ranges == null ? null : ranges.floorEntry(path);
        return range != null && ORDER.compare(path, range.getValue()) < 0;
    }

    private @Nullable Read find(Fqn path) {
        Read read = latest;
        while (read != null && !read.path.equals(path)) {
            read = read.earlier;
        }
        return read;
    }

    private static boolean hasChanged(NodeCache cache, Fqn path, long snapshot) {
        // A node that changed after an open snapshot is always in the cache.
        Version head = cache.peek(path);
        return head != null && head.commit() > snapshot;
    }
}
