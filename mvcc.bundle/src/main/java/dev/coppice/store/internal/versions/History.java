package dev.coppice.store.internal.versions;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.store.internal.codec.NodeHeader;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The recent commits, whose old versions some snapshot may still need. Only the commit leader uses
 * it, apart from {@link #removedBetween} and {@link #bytes}.
 *
 * <p>Invariant: every commit after the oldest snapshot is here. Each version that it wrote is in the cache with
 * the versions before it, and each path that it removed is in {@link #removed}, all from before the storage heard of the commit.
 */
public final class History {
    /**
     * A commit whose versions are in the cache.
     *
     * @param growth how much heavier its new versions are than the old. It is worked out while they are in the processor's cache.
     */
    public record Entry(long number, List<NodeChange> changes, long weight, long growth, boolean removes) {}

    /** A commit of this many nodes counts as a bulk load. */
    private static final int BULK_LOAD_NODES = 256;

    private final NodeCache cache;
    private final Deadlines deadlines;
    private final ArrayDeque<Entry> entries = new ArrayDeque<>();

    /** The latest removal of each path. A scan of the storage no longer finds these, but a snapshot may have to. */
    private final ConcurrentSkipListMap<Fqn, Version> removed = new ConcurrentSkipListMap<>(Storage.ORDER);

    private long lastNumber;

    /** Only the leader writes it. Volatile, so that statistics and the housekeeper see it. */
    private volatile long bytes;

    /** The heaviest entry, or null if it has not been looked for since the last heaviest left. */
    private @Nullable Entry heaviest;

    /** Stays set if taking back a commit fails. The next one would then publish what is left of it. */
    private boolean undoing;

    public History(NodeCache cache, Deadlines deadlines, long lastNumber) {
        this.cache = cache;
        this.deadlines = deadlines;
        this.lastNumber = lastNumber;
    }

    public long lastNumber() {
        return lastNumber;
    }

    public long bytes() {
        return bytes;
    }

    /** The bytes of the largest commit. */
    public long heaviestCommitBytes() {
        if (heaviest == null) {
            heaviest = entries.stream()
                    .max(Comparator.comparingLong(Entry::weight))
                    .orElse(null);
        }
        return heaviest == null ? 0 : heaviest.weight;
    }

    /** The paths in a range that a snapshot may see although the storage has removed them. */
    Set<Fqn> removedBetween(Fqn from, Fqn to) {
        return removed.isEmpty() ? Set.of() : removed.subMap(from, to).keySet();
    }

    /** Installs the next commit, whole or not at all. Its versions carry its number, which nobody sees yet. */
    public Entry append(List<NodeChange> changes) {
        if (undoing) {
            throw new StorageException("a failed commit could not be taken back; close the store and open it again");
        }
        long weight = 0;
        long growth = 0;
        boolean removes = false;
        int installed = 0;
        int entriesBefore = entries.size();
        try {
            for (NodeChange change : changes) {
                if (change.addsToStorage()) {
                    cache.noteCreation(change.path(), lastNumber + 1);
                }
                if (change.to().deadline() != NodeHeader.NEVER) {
                    deadlines.lowerTo(change.to().deadline());
                }
                cache.push(change.path(), change.from(), change.to());
                installed++;
                if (!change.to().exists()) {
                    removes = true;
                    removed.put(change.path(), change.to());
                }
                weight += change.weight();
                growth += change.to().weight() - change.from().weight();
            }
            Entry entry = new Entry(lastNumber + 1, changes, weight, growth, removes);
            entries.addLast(entry);
            lastNumber++;
            addBytes(weight);
            if (heaviest != null && weight > heaviest.weight) {
                heaviest = entry;
            }
            return entry;
        } catch (RuntimeException | Error failure) {
            undoing = true;
            for (int i = 0; i < installed; i++) {
                uninstall(changes.get(i));
            }
            // A deque that runs out of memory while it grows looks empty, and conflicts would then go unnoticed.
            undoing = entries.size() < entriesBefore;
            throw failure;
        }
    }

    /** Takes back the commits after that number, which the storage did not accept. */
    public void truncate(long number) {
        lastNumber = number;
        heaviest = null;
        if (undoing) {
            return;
        }
        undoing = true;
        while (!entries.isEmpty() && entries.getLast().number > number) {
            Entry entry = entries.removeLast();
            entry.changes.forEach(this::uninstall);
            addBytes(-entry.weight);
        }
        undoing = false;
    }

    /** Starts afresh at a later commit. No snapshot may be open. */
    public void skipTo(long commit) {
        prune(lastNumber);
        lastNumber = commit;
        cache.rejectScansBefore(commit);
        cache.forgetScans();
        deadlines.lowerTo(0);
    }

    /** Returns a change after that commit that passes the test, if there is one. */
    public @Nullable NodeChange findSince(long commit, Predicate<NodeChange> test) {
        for (Iterator<Entry> newestFirst = entries.descendingIterator(); newestFirst.hasNext(); ) {
            Entry entry = newestFirst.next();
            if (entry.number <= commit) {
                break;
            }
            for (NodeChange change : entry.changes) {
                if (test.test(change)) {
                    return change;
                }
            }
        }
        return null;
    }

    /** Forgets what only a snapshot from before that commit could need. */
    public void prune(long oldestSnapshot) {
        cache.rejectScansBefore(oldestSnapshot);
        long freed = 0;
        while (!entries.isEmpty() && entries.getFirst().number <= oldestSnapshot) {
            Entry entry = entries.removeFirst();
            freed += entry.weight;
            for (NodeChange change : entry.changes) {
                change.to().setOlder(null);
                if (entry.removes && !change.to().exists()) {
                    removed.remove(change.path(), change.to());
                }
            }
            cache.grow(entry.growth);
            if (entry.changes.size() >= BULK_LOAD_NODES) {
                cache.evictBulkLoaded(entry.changes);
            }
            cache.evictUsedOnce(entry.changes);
        }
        if (heaviest != null && heaviest.number <= oldestSnapshot) {
            heaviest = null;
        }
        addBytes(-freed);
        cache.trim();
    }

    private void uninstall(NodeChange change) {
        Version replaced = change.to().older();
        if (replaced == null) {
            throw new AssertionError("an unpublished version of " + change.path() + " was pruned");
        }
        cache.pop(change.path(), replaced);
        if (change.to().exists()) {
            return;
        }
        // An earlier removal of the path may still be of interest.
        for (Version version = replaced; version != null; version = version.older()) {
            if (!version.exists() && version.older() != null) {
                removed.put(change.path(), version);
                return;
            }
        }
        removed.remove(change.path());
    }

    private void addBytes(long delta) {
        long sum = bytes + delta;
        bytes = sum;
    }
}
