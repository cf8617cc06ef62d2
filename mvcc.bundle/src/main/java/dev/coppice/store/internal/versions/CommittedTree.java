package dev.coppice.store.internal.versions;

import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.Slice.Row;
import dev.coppice.support.Chunks;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads the committed nodes, at the latest commit or at a snapshot. A cached read takes no lock.
 *
 * <p>Invariant: the versions of a commit are in the cache and in the storage before {@link #published} reaches its
 * number, and readers pass over any version above the number they read. That one write makes a commit appear at once.
 */
public final class CommittedTree {
    private static final int PRELOADED_AT_ONCE = 1000;

    private final Storage storage;
    private final NodeCache cache;
    private final History history;
    /** Only the commit leader writes it; see the invariant above. */
    private volatile long published;

    public CommittedTree(Storage storage, NodeCache cache, History history) {
        this.storage = storage;
        this.cache = cache;
        this.history = history;
        this.published = history.lastNumber();
    }

    public long published() {
        return published;
    }

    public void publish(long commit) {
        published = commit;
    }

    /** Returns the newest published version. */
    public Version latest(Fqn path) {
        while (true) {
            // Read the number before the chain: the version of a failed commit is withdrawn before its number is used
            // again. If the chain was pruned past that number meanwhile, a later one has been published, so try again.
            long visible = published;
            Version version = cache.read(path, visible).asOf(visible);
            if (version != null) {
                return version;
            }
        }
    }

    /** Returns the newest published version for a writer, and has the node cached, since its commit will need it. */
    public Version latestForWrite(Fqn path) {
        long visible = published;
        Version version = cache.head(path).asOf(visible);
        return version == null ? latest(path) : version;
    }

    /**
     * Returns the newest published version of a node that the caller may have seen before. If it has not changed, it is
     * not loaded into the cache, so reading the nodes of a long scan evicts nothing.
     *
     * @param seen the version that was the newest as of the commit {@code seenAt}, if the caller has one
     */
    public Version latest(Fqn path, @Nullable Version seen, long seenAt) {
        return seen != null && (published == seenAt || cache.isColdSince(path, seenAt)) ? seen : latest(path);
    }

    /** Reads at a pinned snapshot. The result is invalid if the pin was revoked meanwhile, so check that afterwards. */
    public Version at(Fqn path, long snapshot) {
        Version version = cache.read(path, published).asOf(snapshot);
        return version == null ? Version.unstored(path) : version;
    }

    /** Scans at a pinned snapshot, like {@link #at}. Unless it is repeated, it evicts no node from the cache. */
    public Slice scan(Range range, int limit, long snapshot) {
        return cache.scan(range, limit, snapshot, unknown -> scanStorage(unknown, limit, snapshot));
    }

    /** Says whether a long scan of the range is read ahead with no help from its caller. */
    public boolean readsAhead(Range range) {
        return !range.backward() && storage.readsAhead();
    }

    /** Says whether each miss of the cache costs a round trip. */
    public boolean isRemote() {
        return storage.isShared();
    }

    /** Returns the newest version, published or not, if it is in memory. Good only for a guess at what will be read. */
    public @Nullable Version inMemory(Fqn path) {
        return cache.peek(path);
    }

    /** Draws nodes into the cache in bulk if the storage is remote. */
    public void preload(Collection<Fqn> paths) {
        if (isRemote()) {
            Chunks.forEach(paths.stream(), PRELOADED_AT_ONCE, group -> cache.preload(group, this::readMany));
        }
    }

    /** Passes on paths that are about to be written, and preloads them a group at a time. */
    public Iterable<Fqn> preloading(Iterable<Fqn> paths) {
        return isRemote() ? () -> new Preloading(paths.iterator(), this::preload) : paths;
    }

    /** Draws the first parts of ranges into the cache in bulk, at a pinned snapshot, and returns those that it got. */
    public Map<Range, Slice> preloadScans(Collection<Range> ranges, int limit, long snapshot) {
        Map<Range, Slice> slices = new HashMap<>();
        Chunks.forEach(
                ranges.stream(),
                PRELOADED_AT_ONCE,
                group -> slices.putAll(
                        cache.preloadScans(group, limit, snapshot, unknown -> scanMany(unknown, limit, snapshot))));
        return slices;
    }

    /** Of ranges with the same start, it reads only the first. */
    private Map<Range, Slice> scanMany(List<Range> ranges, int limit, long snapshot) {
        Map<Fqn, Fqn> bounds = new HashMap<>();
        ranges.forEach(range -> bounds.putIfAbsent(range.from(), range.to()));
        Map<Range, Slice> slices = new HashMap<>();
        storage.scanMany(bounds, limit).forEach((from, page) -> {
            Range range = new Range(from, Objects.requireNonNull(bounds.get(from)));
            slices.put(range, sliceOf(page, range, snapshot));
        });
        return slices;
    }

    private Map<Fqn, Version> readMany(List<Fqn> paths) {
        Map<Fqn, Version> versions = new HashMap<>();
        storage.readMany(paths)
                .forEach((path, found) -> versions.put(
                        path,
                        found.map(node -> new Version(node.version(), node.attributes()))
                                .orElseGet(() -> Version.unstored(path))));
        return versions;
    }

    private Slice scanStorage(Range range, int limit, long snapshot) {
        Page page = range.backward()
                ? storage.scanBackward(range.from(), range.to(), limit)
                : storage.scan(range.from(), range.to(), limit);
        return sliceOf(page, range, snapshot);
    }

    /** The storage has only the newest state, so nodes that changed after the snapshot are taken from their chains. */
    private Slice sliceOf(Page page, Range range, long snapshot) {
        List<Row> rows = new ArrayList<>(page.nodes().size());
        for (StoredNode node : page.nodes()) {
            if (node.version() <= snapshot) {
                rows.add(new Row(node.path(), new Version(node.version(), node.attributes())));
            } else {
                addIfExists(rows, node.path(), snapshot);
            }
        }
        if (range.backward()) {
            Collections.reverse(rows);
        }
        Range rest = range.beyond(page.next());
        Range covered = range.without(rest);
        // Ask the history after the storage: a removal enters the history first, so none can be missed by both.
        List<Row> removedSince = new ArrayList<>();
        for (Fqn path : history.removedBetween(covered.from(), covered.to())) {
            addIfExists(removedSince, path, snapshot);
        }
        return new Slice(rows, snapshot, rest).including(removedSince);
    }

    private void addIfExists(List<Row> rows, Fqn path, long snapshot) {
        Version version = at(path, snapshot);
        if (version.exists()) {
            rows.add(new Row(path, version));
        }
    }
}
