package dev.coppice.disk.internal.table;

import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/**
 * Sorted bounds that divide the keys into parts: one part more than there are bounds.
 *
 * <p>Every read searches several of these, so they are laid out for it. The prefix that all share is compared once, and
 * the next eight bytes of each lie side by side as numbers, which decide nearly every step of the search.
 */
public final class Separators {
    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    private static final int GROUP = 16;
    private static final int MOST_COUNTED = 64;

    private final byte[] prefix;
    private final long[] heads;

    /** The last head of each whole group. A search starts with these. */
    private final long[] groupEnds;

    /** What follows the prefix in each bound, one after the other. Bound i lies from starts[i] to starts[i + 1]. */
    private final byte[] rests;

    private final int[] starts;

    private Separators(byte[] prefix, byte[] rests, int[] starts) {
        this.prefix = prefix;
        this.rests = rests;
        this.starts = starts;
        this.heads = new long[starts.length - 1];
        Arrays.setAll(heads, i -> head(rests, starts[i], starts[i + 1]));
        this.groupEnds = new long[heads.length / GROUP];
        Arrays.setAll(groupEnds, group -> heads[(group + 1) * GROUP - 1]);
    }

    /** Takes bounds that are distinct and in order. */
    public static Separators of(List<byte[]> bounds) {
        byte[] first = bounds.isEmpty() ? new byte[0] : bounds.get(0);
        int shared = bounds.size() < 2 ? first.length : Arrays.mismatch(first, bounds.get(bounds.size() - 1));
        ByteWriter rests = new ByteWriter(8 * bounds.size());
        int[] starts = new int[bounds.size() + 1];
        for (int i = 0; i < bounds.size(); i++) {
            rests.write(bounds.get(i), shared, bounds.get(i).length - shared);
            starts[i + 1] = rests.size();
        }
        return new Separators(shared == first.length ? first : Arrays.copyOf(first, shared), rests.finish(), starts);
    }

    static Separators read(ByteReader in) {
        byte[] prefix = in.readSized();
        int[] starts = new int[in.readLength() + 1];
        for (int i = 1; i < starts.length; i++) {
            starts[i] = starts[i - 1] + in.readLength();
            if (starts[i] < 0) {
                throw new IllegalArgumentException("the bounds of an index are too long");
            }
        }
        byte[] rests = in.readSized();
        if (rests.length != starts[starts.length - 1]) {
            throw new IllegalArgumentException("the bounds of an index do not add up");
        }
        return new Separators(prefix, rests, starts);
    }

    void write(ByteWriter out) {
        out.writeSized(prefix);
        out.writeLength(heads.length);
        for (int i = 0; i < heads.length; i++) {
            out.writeLength(starts[i + 1] - starts[i]);
        }
        out.writeSized(rests);
    }

    int parts() {
        return heads.length + 1;
    }

    /** The number of the part that holds a key, which is the number of bounds that are not above it. */
    public int partOf(byte[] key) {
        int order = Arrays.compareUnsigned(key, 0, Math.min(key.length, prefix.length), prefix, 0, prefix.length);
        if (order != 0) {
            return order < 0 ? 0 : heads.length;
        }
        long head = head(key, prefix.length, key.length);
        int low = headsBelow(head);
        int high = low < heads.length && heads[low] == head ? heads.length : low;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (heads[middle] == head ? isNotAbove(middle, key) : heads[middle] < head) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    /** The keys of a part, if all parts together cover {@code whole}. */
    KeyRange rangeOf(int part, KeyRange whole) {
        return whole.intersect(new KeyRange(
                part == 0 ? whole.from() : bound(part - 1), part == heads.length ? whole.to() : bound(part)));
    }

    int heapBytes() {
        return 96
                + prefix.length
                + rests.length
                + (Long.BYTES + Integer.BYTES) * heads.length
                + Long.BYTES * groupEnds.length;
    }

    private int headsBelow(long head) {
        int group = 0;
        int left = groupEnds.length;
        for (; left > MOST_COUNTED; left /= 2) {
            group += groupEnds[group + left / 2] < head ? left - left / 2 : 0;
        }
        int first = firstNotBelow(head, groupEnds, group, group + left) * GROUP;
        return firstNotBelow(head, heads, first, Math.min(heads.length, first + GROUP));
    }

    /** Counting fetches the cache lines together, where a search would wait for each. */
    private static int firstNotBelow(long head, long[] sorted, int from, int to) {
        int first = from;
        for (int i = from; i < to; i++) {
            first += sorted[i] < head ? 1 : 0;
        }
        return first;
    }

    private boolean isNotAbove(int bound, byte[] key) {
        return Arrays.compareUnsigned(rests, starts[bound], starts[bound + 1], key, prefix.length, key.length) <= 0;
    }

    private byte[] bound(int index) {
        int length = starts[index + 1] - starts[index];
        byte[] bound = Arrays.copyOf(prefix, prefix.length + length);
        System.arraycopy(rests, starts[index], bound, prefix.length, length);
        return bound;
    }

    /** The first eight bytes, padded with zeros, as a number whose signed order is their unsigned one. */
    private static long head(byte[] bytes, int from, int to) {
        long head = 0;
        if (to - from >= Long.BYTES) {
            head = (long) LONG.get(bytes, from);
        } else {
            for (int i = from; i < to; i++) {
                head |= (bytes[i] & 0xFFL) << (Long.SIZE - Byte.SIZE * (i - from + 1));
            }
        }
        return head ^ Long.MIN_VALUE;
    }
}
