package dev.coppice.disk.internal.table;

import dev.coppice.support.ByteReader;
import java.util.Arrays;

/** What a block holds once it is unpacked: the bytes of an array from {@code start} up to but without {@code end}. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Content(byte[] array, int start, int end) {
    Content(byte[] whole) {
        this(whole, 0, whole.length);
    }

    ByteReader readerAt(int position) {
        return new ByteReader(array, position, end);
    }

    /** The content as an array of its own length, which is a copy unless it fills its array. */
    byte[] toArray() {
        return end - start == array.length ? array : Arrays.copyOfRange(array, start, end);
    }
}
