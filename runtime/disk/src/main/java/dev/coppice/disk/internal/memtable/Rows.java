package dev.coppice.disk.internal.memtable;

import dev.coppice.disk.internal.table.Entry;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Keys and versions, packed into byte arrays that are only appended to. A row is named by its address. One thread
 * writes, and any may read a row whose address it has got through a volatile read.
 *
 * <pre>
 * key:     length[2] number[4] valueLength[2] bytes      only the writer uses the valueLength, and changes it
 * version: length[2] commit[8] attributes      a length of -1 is a tombstone
 * </pre>
 */
final class Rows {
    private static final int CHUNK_BITS = 20;
    private static final int FIRST_CHUNK_BYTES = 32 << 10;

    /** Chunks of a large memtable double up to this. With its header it fills a region of G1, so it is never copied. */
    private static final int LARGEST_CHUNK_BYTES = (1 << CHUNK_BITS) - 64;

    /** A smaller memtable means a small heap. There each such region would start a marking, which costs more than copying. */
    private static final int LARGE_MEMTABLE_BYTES = 64 << 20;

    private static final int CACHE_LINE_BYTES = 64;
    private static final int TOMBSTONE = -1;
    private static final int KEY_NUMBER = Short.BYTES;
    private static final int KEY_VALUE_LENGTH = KEY_NUMBER + Integer.BYTES;
    private static final int KEY_START = KEY_VALUE_LENGTH + Short.BYTES;
    private static final VarHandle SHORT = MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.nativeOrder());
    private static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.nativeOrder());
    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

    private final int largestChunk;

    /** Volatile, so that a reader sees a larger copy with its content. An element is published by the addresses in it. */
    private volatile byte[][] chunks = new byte[16][];

    // Only the writer uses these. To others the bytes are a hint.
    private int chunkCount;
    private int nextAddress;
    private int roomInChunk;
    private int usedBytes;

    /** The unused end of the last chunk stays below a sixteenth of the bytes that are expected, unless those are few. */
    Rows(long expectedBytes) {
        largestChunk = expectedBytes >= LARGE_MEMTABLE_BYTES
                ? LARGEST_CHUNK_BYTES
                : (int) Math.max(FIRST_CHUNK_BYTES, Math.min(LARGEST_CHUNK_BYTES / 4, expectedBytes / 16));
    }

    int bytes() {
        return usedBytes;
    }

    int addKey(byte[] key, int number) {
        int row = allocate(KEY_START + key.length);
        SHORT.set(chunkOf(row), offsetOf(row), (short) key.length);
        INT.set(chunkOf(row), offsetOf(row) + KEY_NUMBER, number);
        System.arraycopy(key, 0, chunkOf(row), offsetOf(row) + KEY_START, key.length);
        return row;
    }

    int addVersion(long commit, byte @Nullable [] attributes) {
        int row = allocate(Short.BYTES + Long.BYTES + (attributes == null ? 0 : attributes.length));
        byte[] chunk = chunkOf(row);
        SHORT.set(chunk, offsetOf(row), (short) (attributes == null ? TOMBSTONE : attributes.length));
        LONG.set(chunk, offsetOf(row) + Short.BYTES, commit);
        if (attributes != null) {
            System.arraycopy(attributes, 0, chunk, offsetOf(row) + Short.BYTES + Long.BYTES, attributes.length);
        }
        return row;
    }

    /** The length of a key. */
    int lengthOf(int row) {
        return (short) SHORT.get(chunkOf(row), offsetOf(row));
    }

    int numberOf(int keyRow) {
        return (int) INT.get(chunkOf(keyRow), offsetOf(keyRow) + KEY_NUMBER);
    }

    /** Notes the length of a key's newest attributes, and returns the one before, which at first is 0. */
    int exchangeValueLength(int keyRow, int length) {
        int before = (short) SHORT.get(chunkOf(keyRow), offsetOf(keyRow) + KEY_VALUE_LENGTH);
        SHORT.set(chunkOf(keyRow), offsetOf(keyRow) + KEY_VALUE_LENGTH, (short) length);
        return before;
    }

    /** Reads a byte from each of the first two lines that a row can take in the processor's cache. */
    int touch(int row) {
        byte[] chunk = chunkOf(row);
        return chunk[offsetOf(row)] + chunk[Math.min(chunk.length - 1, offsetOf(row) + CACHE_LINE_BYTES)];
    }

    int compareKey(int row, byte[] other) {
        int from = offsetOf(row) + KEY_START;
        return Arrays.compareUnsigned(chunkOf(row), from, from + lengthOf(row), other, 0, other.length);
    }

    byte[] copyOfKey(int row) {
        int from = offsetOf(row) + KEY_START;
        return Arrays.copyOfRange(chunkOf(row), from, from + lengthOf(row));
    }

    /** Some bytes of a key as a big-endian number. The key is taken to go on with zeros. */
    long keyBytes(int row, int from, int count) {
        byte[] chunk = chunkOf(row);
        int start = offsetOf(row) + KEY_START;
        int length = lengthOf(row);
        long bytes = 0;
        for (int i = from; i < from + count; i++) {
            bytes = (bytes << Byte.SIZE) | (i < length ? chunk[start + i] & 0xFF : 0);
        }
        return bytes;
    }

    void readKey(int row, Entry into) {
        into.changeKey(0, chunkOf(row), offsetOf(row) + KEY_START, lengthOf(row));
    }

    void readVersion(int row, Entry into) {
        byte[] chunk = chunkOf(row);
        int at = offsetOf(row);
        int length = (short) SHORT.get(chunk, at);
        long commit = (long) LONG.get(chunk, at + Short.BYTES);
        into.setValue(commit, length == TOMBSTONE ? null : chunk, at + Short.BYTES + Long.BYTES, Math.max(0, length));
    }

    private int allocate(int bytes) {
        if (bytes > roomInChunk) {
            addChunk();
        }
        int row = nextAddress;
        nextAddress += bytes;
        roomInChunk -= bytes;
        usedBytes += bytes;
        return row;
    }

    private void addChunk() {
        byte[][] all = chunkCount < chunks.length ? chunks : Arrays.copyOf(chunks, 2 * chunkCount);
        int length = chunkCount == 0 ? FIRST_CHUNK_BYTES : Math.min(largestChunk, 2 * all[chunkCount - 1].length);
        all[chunkCount] = new byte[length];
        chunks = all;
        nextAddress = chunkCount++ << CHUNK_BITS;
        roomInChunk = length;
    }

    private byte[] chunkOf(int row) {
        return chunks[row >>> CHUNK_BITS];
    }

    private static int offsetOf(int row) {
        return row & ((1 << CHUNK_BITS) - 1);
    }
}
