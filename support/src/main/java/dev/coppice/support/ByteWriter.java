package dev.coppice.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A growing byte array, written as {@link ByteReader} reads it. Fixed-width numbers are big-endian. */
public final class ByteWriter {
    static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
    static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    /** The longest whose length takes one byte. */
    private static final int SHORT_TEXT = 127;

    private byte[] bytes;
    private int size;

    public ByteWriter(int capacity) {
        bytes = new byte[capacity];
    }

    public void writeByte(int value) {
        reserve(1);
        bytes[size++] = (byte) value;
    }

    public void writeInt(int value) {
        reserve(Integer.BYTES);
        setInt(size, value);
        size += Integer.BYTES;
    }

    public void writeLong(long value) {
        reserve(Long.BYTES);
        setLong(size, value);
        size += Long.BYTES;
    }

    /** Writes a count of bytes or items, as {@link #writeVarLong} does. */
    public void writeLength(int value) {
        writeVarLong(value);
    }

    /** Writes a number that is not negative, seven bits to a byte, lowest first. */
    public void writeVarLong(long value) {
        long rest = value;
        while (rest >= 0x80) {
            writeByte((int) rest | 0x80);
            rest >>>= 7;
        }
        writeByte((int) rest);
    }

    public void write(byte[] source, int offset, int length) {
        reserve(length);
        System.arraycopy(source, offset, bytes, size, length);
        size += length;
    }

    /** Writes the length and then the bytes. */
    public void writeSized(byte[] source) {
        writeLength(source.length);
        write(source, 0, source.length);
    }

    /** Writes what {@link ByteReader#readText} reads. Short ASCII text, as most names are, goes in with no array in between. */
    @SuppressWarnings("deprecation") // It is right for ASCII, and the only getBytes that writes into an array.
    public void writeText(String text) {
        int length = text.length();
        if (length <= SHORT_TEXT) {
            reserve(1 + length);
            int allBits = 0;
            for (int i = 0; i < length; i++) {
                allBits |= text.charAt(i);
            }
            if (allBits < 0x80) {
                text.getBytes(0, length, bytes, size + 1);
                bytes[size] = (byte) length;
                size += 1 + length;
                return;
            }
        }
        writeSized(Wtf8.encode(text));
    }

    /** Writes bytes and then a 0, so that they sort as they did. Within them, 0 and 1 become 1 1 and 1 2. */
    public void writeTerminated(byte[] source) {
        for (byte each : source) {
            if (each == 0 || each == 1) {
                writeByte(1);
                writeByte(each + 1);
            } else {
                writeByte(each);
            }
        }
        writeByte(0);
    }

    /** Overwrites four bytes that were written earlier. */
    public void setInt(int position, int value) {
        INT.set(bytes, position, value);
    }

    /** Overwrites eight bytes that were written earlier. */
    public void setLong(int position, long value) {
        LONG.set(bytes, position, value);
    }

    public int size() {
        return size;
    }

    public void clear() {
        size = 0;
    }

    /** The array being written, of which the first {@link #size} bytes count. */
    public byte[] array() {
        return bytes;
    }

    /** Returns exactly what was written. The writer must not be used afterwards. */
    public byte[] finish() {
        return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
    }

    private void reserve(int more) {
        if (more > bytes.length - size) {
            bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, more), bytes.length + (bytes.length >> 1)));
        }
    }
}
