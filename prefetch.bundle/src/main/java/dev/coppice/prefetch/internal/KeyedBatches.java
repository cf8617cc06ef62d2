package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.BatchSource;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/**
 * Batches that each give the key of the next. Going back means starting again from a bookmarked key. Bookmarks are
 * thinned out as the result grows, so that memory stays bounded.
 */
final class KeyedBatches<K, T> extends Batches<K, T> {
    private static final int MAX_BOOKMARKS = 1024;

    private record Bookmark<K>(long number, long start, K key) {}

    private final NavigableMap<Long, Bookmark<K>> bookmarks = new TreeMap<>();
    private final Bookmark<K> first;
    private long spacing = 1;

    /** The batch that was reached last, from which reading in order goes on. */
    private Bookmark<K> reached;

    private long size = -1;
    private long reachedEnd;

    KeyedBatches(Requests requests, BatchSource<K, T> source, K firstKey) {
        super(requests, source);
        this.first = new Bookmark<>(0, 0, firstKey);
        this.reached = first;
    }

    @Override
    Placed<K, T> locate(long index) {
        Map.Entry<Long, Bookmark<K>> nearest = bookmarks.floorEntry(index);
        Bookmark<K> remembered = nearest == null ? first : nearest.getValue();
        // A sequential reader follows the batches' own keys, since a bookmark may date from before the source changed.
        if (reached.start > index || (reached.number < remembered.number && index != reachedEnd)) {
            reached = remembered;
        }
        while (true) {
            Placed<K, T> placed = load(reached.number, reached.start, reached.key);
            K next = placed.batch().next();
            reachedEnd = placed.end();
            if (next == null) {
                size = placed.end();
            }
            if (index < placed.end() || next == null) {
                return placed;
            }
            if (next.equals(reached.key)) {
                throw new IllegalStateException("batch " + next + " names itself as the next");
            }
            reached = new Bookmark<>(placed.number() + 1, placed.end(), next);
            addBookmark(reached);
        }
    }

    @Override
    long size() {
        return size >= 0 ? size : locate(Long.MAX_VALUE).end();
    }

    @Override
    void hintAfter(Placed<K, T> placed, int count) {
        hint(Objects.requireNonNull(placed.batch().next()), count - 1);
    }

    private void addBookmark(Bookmark<K> bookmark) {
        if (bookmark.number % spacing == 0 && !bookmark.equals(bookmarks.get(bookmark.start))) {
            if (!bookmarks.isEmpty() && bookmarks.lastEntry().getValue().number >= bookmark.number) {
                bookmarks.values().removeIf(outdated -> outdated.number >= bookmark.number);
            }
            bookmarks.put(bookmark.start, bookmark);
        }
        if (bookmarks.size() > MAX_BOOKMARKS) {
            spacing *= 2;
            bookmarks.values().removeIf(each -> each.number % spacing != 0);
        }
    }
}
