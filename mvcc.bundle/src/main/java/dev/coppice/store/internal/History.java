package dev.coppice.store.internal;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The recent commits, whose old versions some snapshot may still need. Only the leader of the {@link CommitQueue} uses
 * it, apart from {@link #removedBetween} and {@link #bytes}.
 *
 * <p>Invariant: every commit after the oldest snapshot is here. Each version that it wrote is in the cache with its
 * past, and each path that it removed is in {@link #removed}, all from before the storage heard of the commit.
 */
final class History {
    /** A commit whose versions are in the cache. */
    record Entry(long number, List<NodeChange> changes, long weight) {}

    private final NodeCache cache;
    private final ArrayDeque<Entry> entries = new ArrayDeque<>();

    /** The latest removal of each path. A scan of the storage no longer finds these, but a snapshot may have to. */
    private final ConcurrentSkipListMap<Fqn, Version> removed = new ConcurrentSkipListMap<>(Storage.ORDER);

    private long lastNumber;
    private volatile long bytes;

    /** Stays set if taking back a commit fails. The next one would then publish what is left of it. */
    private boolean undoing;

    History(NodeCache cache, long lastNumber) {
        this.cache = cache;
        this.lastNumber = lastNumber;
    }

    long lastNumber() {
        return lastNumber;
    }

    long bytes() {
        return bytes;
    }

    Set<Fqn> removedBetween(Fqn from, Fqn to) {
        return removed.isEmpty() ? Set.of() : removed.subMap(from, to).keySet();
    }

    /** Installs the next commit, whole or not at all. Its versions carry its number, which nobody sees yet. */
    Entry append(List<NodeChange> changes) {
        if (undoing) {
            throw new StorageException("a failed commit could not be taken back; close the store and open it again");
        }
        long weight = 0;
        int installed = 0;
        try {
            for (NodeChange change : changes) {
                if (change.addsToStorage()) {
                    cache.pages.noteCreation(change.path(), lastNumber + 1);
                }
                cache.push(change.path(), change.to());
                installed++;
                if (!change.to().exists()) {
                    removed.put(change.path(), change.to());
                }
                weight += change.weight();
            }
            Entry entry = new Entry(lastNumber + 1, changes, weight);
            entries.addLast(entry);
            lastNumber++;
            addBytes(weight);
            return entry;
        } catch (RuntimeException | Error failure) {
            undoing = true;
            for (int i = 0; i < installed; i++) {
                uninstall(changes.get(i));
            }
            undoing = false;
            throw failure;
        }
    }

    /** Takes back the commits after that number, which the storage did not accept. */
    void truncate(long number) {
        lastNumber = number;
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

    /** Starts afresh at a later commit. There may be no snapshot. */
    void skipTo(long commit) {
        prune(lastNumber);
        lastNumber = commit;
        cache.pages.distrustBefore(commit);
        cache.pages.clear();
    }

    /** Returns a change after that commit that passes the test, if there is one. */
    @Nullable
    NodeChange findSince(long commit, Predicate<NodeChange> test) {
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
    void prune(long oldestSnapshot) {
        cache.pages.distrustBefore(oldestSnapshot);
        long freed = 0;
        long growth = 0;
        while (!entries.isEmpty() && entries.getFirst().number <= oldestSnapshot) {
            Entry entry = entries.removeFirst();
            freed += entry.weight;
            for (NodeChange change : entry.changes) {
                change.to().older = null;
                growth += change.to().weight() - change.from().weight();
                if (!change.to().exists()) {
                    removed.remove(change.path(), change.to());
                }
            }
        }
        addBytes(-freed);
        cache.grow(growth);
    }

    private void uninstall(NodeChange change) {
        Version replaced = change.to().older;
        if (replaced == null) {
            throw new AssertionError("an unpublished version of " + change.path() + " was pruned");
        }
        cache.pop(change.path(), replaced);
        if (change.to().exists()) {
            return;
        }
        // An earlier removal of the path may still be of interest.
        for (Version version = replaced; version != null; version = version.older) {
            if (!version.exists() && version.older != null) {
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
