package dev.coppice.disk.internal.format1;

import java.util.Arrays;

/** Reads SQLite's big-endian fields from a part of an array, and never beyond that part. */
final class Fields {
    private static final int LONGEST_VARINT = 9;

    private final byte[] bytes;
    private final int end;
    private int position;

    Fields(byte[] bytes, int from, int end) {
        this.bytes = bytes;
        this.position = from;
        this.end = end;
    }

    int position() {
        return position;
    }

    /** Reads an unsigned number of one to four bytes. */
    long unsigned(int width) throws Malformed {
        return signed(width) & ((1L << (width * Byte.SIZE)) - 1);
    }

    int unsignedShort() throws Malformed {
        return (int) unsigned(Short.BYTES);
    }

    /** Reads a two's-complement number of one to eight bytes. */
    long signed(int width) throws Malformed {
        int from = skip(width);
        long value = bytes[from];
        for (int i = 1; i < width; i++) {
            value = (value << Byte.SIZE) | (bytes[from + i] & 0xFF);
        }
        return value;
    }

    /** Seven bits to a byte with the highest first, except that a ninth byte gives all its eight. */
    long varint() throws Malformed {
        long value = 0;
        for (int length = 1; length < LONGEST_VARINT; length++) {
            long next = unsigned(1);
            value = (value << 7) | (next & 0x7F);
            if (next < 0x80) {
                return value;
            }
        }
        return (value << Byte.SIZE) | unsigned(1);
    }

    byte[] bytes(long length) throws Malformed {
        int from = skip(length);
        return Arrays.copyOfRange(bytes, from, position);
    }

    /** Moves past some bytes, and returns where they start. */
    int skip(long length) throws Malformed {
        if (length < 0 || length > end - position) {
            throw new Malformed("a field runs past the end of its page or row");
        }
        int from = position;
        position += (int) length;
        return from;
    }
}
