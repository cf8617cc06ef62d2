package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.Checksum;
import java.nio.ByteBuffer;

/**
 * Rules out about 199 in 200 of the keys that a section lacks, at twelve bits for each key that it has. A key sets one bit
 * in each of eight neighbouring 32-bit lanes, so a test costs one miss of the processor's cache, and takes no branch.
 *
 * <p>A filter is a bare array of words, two lanes to a word, since each further object on the way would be another miss.
 */
public final class BloomFilter {
    private static final int BITS_PER_KEY = 12;
    private static final int WORDS_PER_KEY = 4;
    private static final int BITS_PER_LANE_INDEX = 5;

    /** The bits of a hash that the lanes leave over, which choose the words. */
    private static final int PLACE_BITS = Long.SIZE - 2 * WORDS_PER_KEY * BITS_PER_LANE_INDEX;

    /** Starts the stored form, so that a later kind of filter is not taken for this one. */
    private static final byte KIND = 1;

    /** Rules nothing out. */
    static final long[] UNKNOWN = {-1, -1, -1, -1};

    private BloomFilter() {}

    /** Spreads a key's checksum over 64 bits. A checksum alone is linear, and similar keys would share their bits. */
    static long hash(byte[] key, int length) {
        long hash = Checksum.of(key, 0, length) * 0x9E3779B97F4A7C15L;
        hash = (hash ^ (hash >>> 32)) * 0xD6E8FEB86659FD93L;
        return hash ^ (hash >>> 32);
    }

    static long[] empty(int keys) {
        return new long[(int) ((long) keys * BITS_PER_KEY / Long.SIZE / WORDS_PER_KEY + 1) * WORDS_PER_KEY];
    }

    static void add(long[] filter, long hash) {
        int first = firstWordOf(filter, hash);
        for (int word = 0; word < WORDS_PER_KEY; word++) {
            filter[first + word] |= bitsOf(hash, word);
        }
    }

    /** Returns the stored form of a filter for the keys with these hashes. */
    static byte[] build(long[] hashes, int count) {
        long[] filter = empty(count);
        for (int i = 0; i < count; i++) {
            add(filter, hashes[i]);
        }
        ByteBuffer stored = ByteBuffer.allocate(1 + filter.length * Long.BYTES).put(KIND);
        stored.asLongBuffer().put(filter);
        return stored.array();
    }

    /** Reads the stored form. One of another kind rules nothing out. */
    static long[] read(byte[] stored) {
        if (stored.length <= 1 || stored.length % (WORDS_PER_KEY * Long.BYTES) != 1 || stored[0] != KIND) {
            return UNKNOWN;
        }
        long[] filter = new long[stored.length / Long.BYTES];
        ByteBuffer.wrap(stored, 1, stored.length - 1).asLongBuffer().get(filter);
        return filter;
    }

    /** Says false only if the key is not there. */
    public static boolean mayContain(long[] filter, long hash) {
        int first = firstWordOf(filter, hash);
        long missing = 0;
        for (int word = 0; word < WORDS_PER_KEY; word++) {
            missing |= bitsOf(hash, word) & ~filter[first + word];
        }
        return missing == 0;
    }

    /** Draws a key's words into the processor's cache. The result means nothing. */
    public static long touch(long[] filter, long hash) {
        int first = firstWordOf(filter, hash);
        return filter[first] + filter[first + WORDS_PER_KEY - 1];
    }

    private static int firstWordOf(long[] filter, long hash) {
        long place = hash >>> (Long.SIZE - PLACE_BITS);
        return (int) ((place * (filter.length / WORDS_PER_KEY)) >>> PLACE_BITS) * WORDS_PER_KEY;
    }

    private static long bitsOf(long hash, int word) {
        long indexes = hash >>> (2 * word * BITS_PER_LANE_INDEX);
        long low = indexes & (Integer.SIZE - 1);
        long high = (indexes >>> BITS_PER_LANE_INDEX) & (Integer.SIZE - 1);
        return (1L << low) | (1L << (Integer.SIZE + high));
    }
}
