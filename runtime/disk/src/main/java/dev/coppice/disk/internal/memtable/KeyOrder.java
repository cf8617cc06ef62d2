package dev.coppice.disk.internal.memtable;

import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.KeyRange;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The order of the keys of {@link PackedNodes}. It is brought up to date by the first scan that needs it, or by the
 * checkpoint, so commits do not pay for it.
 *
 * <p>The keys' numbers are kept in two sorted arrays. New keys are merged into a short one, and that into the long one
 * only now and then, so a scan after each commit does not copy them all.
 */
final class KeyOrder {
    private static final int LONGEST_RECENT = 512;
    private static final int MOST_FETCHED = 32;

    /** How many bytes of a key fit above its number in a long that stays positive. */
    private static final int SORTED_BYTES = (Long.SIZE - 1 - PackedNodes.NUMBER_BITS) / Byte.SIZE;

    @SuppressWarnings("ArrayRecordComponent") // Never changed or compared.
    private record Sorted(int[] settled, int[] recent) {
        int count() {
            return settled.length + recent.length;
        }
    }

    private final PackedNodes nodes;
    private final ReentrantLock mutex = new ReentrantLock();

    /** Written under the mutex; volatile, so that a scan that finds it up to date takes no lock. */
    private volatile Sorted sorted = new Sorted(new int[0], new int[0]);

    KeyOrder(PackedNodes nodes) {
        this.nodes = nodes;
    }

    /** Adds cursors that together give each key of a range that was there at the call. */
    void addCursors(KeyRange range, boolean backward, List<Cursor> cursors) {
        Sorted now = upToDate();
        for (int[] numbers : List.of(now.settled, now.recent)) {
            int from = firstNotBelow(range.from(), numbers, 0, numbers.length);
            int to = firstNotBelowNear(range.to(), numbers, from);
            if (from < to) {
                cursors.add(new NumberCursor(numbers, backward ? to - 1 : from, backward ? -1 : 1, to - from));
            }
        }
    }

    private Sorted upToDate() {
        int count = nodes.count();
        Sorted now = sorted;
        if (now.count() >= count) {
            return now;
        }
        mutex.lock();
        try {
            now = sorted;
            if (now.count() < count) {
                int[] recent = merge(now.recent, sortNumbers(now.count(), count));
                now = recent.length <= LONGEST_RECENT
                        ? new Sorted(now.settled, recent)
                        : new Sorted(merge(now.settled, recent), new int[0]);
                sorted = now;
            }
            return now;
        } finally {
            mutex.unlock();
        }
    }

    private int[] sortNumbers(int from, int to) {
        long[] items = new long[to - from];
        Arrays.setAll(items, i -> from + i);
        sort(items, 0, items.length, 0);
        int[] numbers = new int[items.length];
        Arrays.setAll(numbers, i -> numberOf(items[i]));
        return numbers;
    }

    /**
     * Sorts keys that agree up to an offset by their next few bytes, as plain numbers, and then each group that still
     * agrees. That ends, since keys of one depth have as many zeros, so none is another with zeros added.
     */
    private void sort(long[] items, int from, int to, int offset) {
        for (int i = from; i < to; i++) {
            int number = numberOf(items[i]);
            items[i] = (nodes.keyBytes(number, offset, SORTED_BYTES) << PackedNodes.NUMBER_BITS) | number;
        }
        Arrays.sort(items, from, to);
        for (int start = from, end; start < to; start = end) {
            end = start + 1;
            while (end < to && items[end] >>> PackedNodes.NUMBER_BITS == items[start] >>> PackedNodes.NUMBER_BITS) {
                end++;
            }
            if (end - start > 1) {
                sort(items, start, end, offset + SORTED_BYTES);
            }
        }
    }

    private int[] merge(int[] many, int[] few) {
        if (many.length < few.length) {
            return merge(few, many);
        }
        int[] merged = new int[many.length + few.length];
        int taken = 0;
        for (int i = 0; i < few.length; i++) {
            int place = firstNotBelow(nodes.copyOfKey(few[i]), many, taken, many.length);
            System.arraycopy(many, taken, merged, taken + i, place - taken);
            merged[place + i] = few[i];
            taken = place;
        }
        System.arraycopy(many, taken, merged, taken + few.length, many.length - taken);
        return merged;
    }

    /** A range mostly either ends soon or takes in all the rest, and then this looks at few keys. */
    private int firstNotBelowNear(byte[] key, int[] numbers, int from) {
        if (from == numbers.length || nodes.compareKey(numbers[numbers.length - 1], key) < 0) {
            return numbers.length;
        }
        int reach = 1;
        while (from + reach < numbers.length && nodes.compareKey(numbers[from + reach - 1], key) < 0) {
            reach *= 2;
        }
        return firstNotBelow(key, numbers, from + reach / 2, Math.min(numbers.length, from + reach));
    }

    private int firstNotBelow(byte[] key, int[] numbers, int from, int to) {
        int low = from;
        int high = to;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (nodes.compareKey(numbers[middle], key) < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private static int numberOf(long item) {
        return (int) item & ((1 << PackedNodes.NUMBER_BITS) - 1);
    }

    private final class NumberCursor implements Cursor {
        private final Entry entry = new Entry();
        private final int[] numbers;
        private final int step;
        private int place;
        private int left;

        /** How many of the next keys have been fetched into the processor's cache, and how many will be next time. */
        private int fetched;

        private int nextFetch = 1;

        /** Keeps the compiler from dropping those fetches. */
        @SuppressWarnings("UnusedVariable")
        private int fetchedLengths;

        NumberCursor(int[] numbers, int first, int step, int count) {
            this.numbers = numbers;
            this.place = first;
            this.step = step;
            this.left = count;
        }

        @Override
        public @Nullable Entry next() {
            if (left == 0) {
                return null;
            }
            if (fetched == 0) {
                fetchAhead();
            }
            fetched--;
            nodes.read(numbers[place], entry);
            place += step;
            left--;
            return entry;
        }

        /** Rows lie in the order of their commits, so each misses the cache. In a loop of their own, the misses overlap. */
        private void fetchAhead() {
            fetched = Math.min(left, nextFetch);
            nextFetch = Math.min(MOST_FETCHED, 2 * nextFetch);
            for (int i = 0; i < fetched; i++) {
                fetchedLengths += nodes.touch(numbers[place + i * step]);
            }
        }
    }
}
