package dev.coppice.store.internal;

import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.Slice.Row;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the committed nodes, at the latest commit or at a snapshot. A cached read takes no lock.
 *
 * <p>Invariant: the versions of a commit are in the cache and in the storage before {@link #published} reaches its
 * number, and readers pass over any version above the number they read. That one write makes a commit appear at once.
 */
final class CommittedTree {
    private final Storage storage;
    private final NodeCache cache;
    private final History history;
    private volatile long published;

    CommittedTree(Storage storage, NodeCache cache, History history) {
        this.storage = storage;
        this.cache = cache;
        this.history = history;
        this.published = history.lastNumber();
    }

    long published() {
        return published;
    }

    void publish(long commit) {
        published = commit;
    }

    Version latest(Fqn path) {
        while (true) {
            // The number first: the version of a commit that fails is withdrawn before its number is used again.
            long visible = published;
            Version version = cache.head(path).asOf(visible);
            if (version != null) {
                return version;
            }
        }
    }

    /** Does {@link #latest(Fqn)} for a node that a scan saw, without drawing it into the cache if it is unchanged. */
    Version latest(Fqn path, @Nullable Version seen, long seenAt) {
        return seen != null && (published == seenAt || cache.isColdSince(path, seenAt)) ? seen : latest(path);
    }

    /** Reads at a pinned snapshot. The result is worthless if the pin was taken away, so check that afterwards. */
    Version at(Fqn path, long snapshot) {
        Version version = cache.head(path).asOf(snapshot);
        return version == null ? Version.unstored(path) : version;
    }

    /** Scans at a pinned snapshot, like {@link #at}. It pushes no node out of the cache. */
    Slice scan(Range range, int limit, long snapshot) {
        return cache.pages.scan(range, limit, snapshot, unknown -> scanStorage(unknown, limit, snapshot));
    }

    /** The storage gives the newest state, which is then wound back. */
    private Slice scanStorage(Range range, int limit, long snapshot) {
        Page page = storage.scan(range.from(), range.to(), limit);
        List<Row> rows = new ArrayList<>(page.nodes().size());
        for (StoredNode node : page.nodes()) {
            if (node.version() <= snapshot) {
                rows.add(new Row(node.path(), new Version(node.version(), node.attributes())));
            } else {
                addIfExists(rows, node.path(), snapshot);
            }
        }
        // After the storage: a removal that the scan has met was listed before the storage heard of it.
        Fqn next = page.next();
        List<Row> removedSince = new ArrayList<>();
        for (Fqn path : history.removedBetween(range.from(), next == null ? range.to() : next)) {
            addIfExists(removedSince, path, snapshot);
        }
        return new Slice(rows, snapshot, next == null ? null : new Range(next, range.to())).including(removedSince);
    }

    private void addIfExists(List<Row> rows, Fqn path, long snapshot) {
        Version version = at(path, snapshot);
        if (version.exists()) {
            rows.add(new Row(path, version));
        }
    }
}
