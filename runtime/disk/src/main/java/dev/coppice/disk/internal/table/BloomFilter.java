package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.Checksum;

/**
 * Rules out about 99 in 100 of the keys that a section lacks, at ten bits for each key that it has. All bits of a key
 * lie in one line of 64 bytes, so a test costs one miss of the processor's cache.
 */
final class BloomFilter {
    private static final int BITS_PER_KEY = 10;
    private static final int PROBES = 6;
    private static final int LINE_BYTES = 64;
    private static final int BITS_PER_PROBE = 9;

    private BloomFilter() {}

    /** Spreads a key's checksum over 64 bits. A checksum alone is linear, and similar keys would share their bits. */
    static long hash(byte[] key, int length) {
        long hash = Checksum.of(key, 0, length) * 0x9E3779B97F4A7C15L;
        hash = (hash ^ (hash >>> 32)) * 0xD6E8FEB86659FD93L;
        return hash ^ (hash >>> 32);
    }

    static byte[] build(long[] hashes, int count) {
        byte[] filter = new byte[(count * BITS_PER_KEY / Byte.SIZE / LINE_BYTES + 1) * LINE_BYTES];
        for (int i = 0; i < count; i++) {
            int line = lineOf(filter, hashes[i]);
            for (int probe = 0; probe < PROBES; probe++) {
                int bit = bitOf(hashes[i], probe);
                filter[line + bit / Byte.SIZE] |= (byte) (1 << (bit % Byte.SIZE));
            }
        }
        return filter;
    }

    /** An empty filter rules nothing out. */
    static boolean mayContain(byte[] filter, long hash) {
        if (filter.length < LINE_BYTES) {
            return true;
        }
        int line = lineOf(filter, hash);
        // No early exit: the processor cannot predict it, and would wait for this line before it fetches the next
        // run's.
        int allSet = 1;
        for (int probe = 0; probe < PROBES; probe++) {
            int bit = bitOf(hash, probe);
            allSet &= filter[line + bit / Byte.SIZE] >>> (bit % Byte.SIZE);
        }
        return allSet != 0;
    }

    /** By the ten bits that the probes leave. */
    private static int lineOf(byte[] filter, long hash) {
        int spareBits = Long.SIZE - PROBES * BITS_PER_PROBE;
        return (int) (((hash >>> (Long.SIZE - spareBits)) * (filter.length / LINE_BYTES)) >>> spareBits) * LINE_BYTES;
    }

    private static int bitOf(long hash, int probe) {
        return (int) (hash >>> (probe * BITS_PER_PROBE)) & ((1 << BITS_PER_PROBE) - 1);
    }
}
