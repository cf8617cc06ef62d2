package dev.coppice.support;

import java.time.DateTimeException;
import java.time.Instant;
import java.util.Arrays;

/**
 * Reads what a {@link ByteWriter} wrote. Reading past the end is an {@link IllegalArgumentException}, and a length is
 * checked against what remains before anything is allocated by it.
 */
public final class ByteReader {
    private final byte[] bytes;
    private final int end;
    private int position;

    /** Reads from a position to the end of the array. */
    public ByteReader(byte[] bytes, int position) {
        this(bytes, position, bytes.length);
    }

    /** Reads from a position up to but without {@code end}. */
    public ByteReader(byte[] bytes, int position, int end) {
        this.bytes = bytes;
        this.end = end;
        this.position = position;
    }

    public int position() {
        return position;
    }

    public boolean hasMore() {
        return position < end;
    }

    public int readByte() {
        return bytes[skip(1)] & 0xFF;
    }

    public int readInt() {
        return (int) ByteWriter.INT.get(bytes, skip(Integer.BYTES));
    }

    public long readLong() {
        return (long) ByteWriter.LONG.get(bytes, skip(Long.BYTES));
    }

    /** Reads what {@link ByteWriter#writeVarLong} wrote. */
    public long readVarLong() {
        int first = readByte();
        return first < 0x80 ? first : readRestOfVarLong(first);
    }

    private long readRestOfVarLong(int first) {
        long value = first & 0x7F;
        for (int shift = 7; shift < Long.SIZE - 1; shift += 7) {
            int next = readByte();
            value |= (long) (next & 0x7F) << shift;
            if (next < 0x80) {
                return value;
            }
        }
        throw overrun();
    }

    /** Does {@link #readVarLong} for a number that must fit an int. */
    public int readVarInt() {
        long value = readVarLong();
        if (value > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("the number before byte " + position + " is too large");
        }
        return (int) value;
    }

    /** Reads a count of bytes, or of items that take at least a byte each. */
    public int readLength() {
        long length = readVarLong();
        if (length > end - position) {
            throw overrun();
        }
        return (int) length;
    }

    public byte[] readSized() {
        int length = readLength();
        int from = skip(length);
        return Arrays.copyOfRange(bytes, from, from + length);
    }

    public String readText() {
        int length = readLength();
        return Wtf8.decode(bytes, skip(length), length);
    }

    /** Reads what {@link ByteWriter#writeTerminated} wrote. */
    public byte[] readTerminated() {
        ByteWriter plain = new ByteWriter(32);
        for (int next = readByte(); next != 0; next = readByte()) {
            plain.writeByte(next == 1 ? readByte() - 1 : next);
        }
        return plain.finish();
    }

    /** Makes an instant of numbers that were read, and so may be anything. */
    public static Instant instant(long seconds, int nanos) {
        try {
            return Instant.ofEpochSecond(seconds, nanos);
        } catch (DateTimeException | ArithmeticException e) {
            throw new IllegalArgumentException("an instant is out of range", e);
        }
    }

    /** Moves past some bytes and returns where they start. */
    public int skip(int count) {
        if (count > end - position) {
            throw overrun();
        }
        position += count;
        return position - count;
    }

    private IllegalArgumentException overrun() {
        return new IllegalArgumentException("the field at byte " + position + " runs past the end");
    }
}
