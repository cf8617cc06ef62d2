package dev.coppice.disk.internal.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.store.Fqn;
import java.util.Arrays;

/**
 * The keys from {@code from} up to but without {@code to}. A bound is any string of bytes, and is seldom a whole key.
 */
@SuppressWarnings("ArrayRecordComponent") // Bounds are never changed, and ranges never compared with equals.
public record KeyRange(byte[] from, byte[] to) {
    /** No key reaches the upper bound, since text has no byte 0xFF. */
    public static final KeyRange ALL = new KeyRange(new byte[0], new byte[] {-1, -1, -1});

    private static final int DEPTH_BYTES = 2;
    private static final int DESCRIBED_BYTES = 200;

    /** The range that holds only this key. */
    public static KeyRange of(byte[] key) {
        return new KeyRange(key, Arrays.copyOf(key, key.length + 1));
    }

    /** Returns the shortest bound that is above one key and not above a later one. */
    public static byte[] separator(Entry lower, Entry upper) {
        int shared = Arrays.mismatch(lower.keyArray(), 0, lower.keyLength(), upper.keyArray(), 0, upper.keyLength());
        return Arrays.copyOf(upper.keyArray(), shared + 1);
    }

    public boolean isEmpty() {
        return Arrays.compareUnsigned(from, to) >= 0;
    }

    public boolean contains(byte[] key) {
        return Arrays.compareUnsigned(from, key) <= 0 && Arrays.compareUnsigned(key, to) < 0;
    }

    public boolean overlaps(KeyRange other) {
        return !intersect(other).isEmpty();
    }

    public KeyRange intersect(KeyRange other) {
        return new KeyRange(
                Arrays.compareUnsigned(from, other.from) >= 0 ? from : other.from,
                Arrays.compareUnsigned(to, other.to) <= 0 ? to : other.to);
    }

    /** The part of this range that lies below a bound. */
    public KeyRange below(byte[] bound) {
        return intersect(new KeyRange(from, bound));
    }

    /** The part of this range that starts at a bound. */
    public KeyRange startingAt(byte[] bound) {
        return intersect(new KeyRange(bound, to));
    }

    /** Names the nodes of the range for an operator. Keys sort level by level, so the depth is a part of each bound. */
    public String describe() {
        if (to.length == from.length + 1 && Arrays.equals(to, of(from).to)) {
            return "the node " + pathOf(from);
        }
        return "the nodes from " + (from.length == 0 ? "the first" : describe(from)) + " up to "
                + (Arrays.equals(to, ALL.to) ? "the last" : describe(to));
    }

    private static String describe(byte[] bound) {
        byte[] depth = Arrays.copyOf(bound, DEPTH_BYTES);
        return pathOf(bound) + " (at depth " + (((depth[0] & 0xFF) << 8) | (depth[1] & 0xFF)) + ")";
    }

    private static String pathOf(byte[] bound) {
        int end = Math.min(bound.length, DESCRIBED_BYTES);
        while (end > DEPTH_BYTES && bound[end - 1] == 0) {
            end--;
        }
        String names = end <= DEPTH_BYTES ? "" : new String(bound, DEPTH_BYTES, end - DEPTH_BYTES, UTF_8);
        String path =
                Fqn.of(names.isEmpty() ? new String[0] : names.split("\0", -1)).toString();
        return bound.length > DESCRIBED_BYTES ? path + "..." : path;
    }
}
