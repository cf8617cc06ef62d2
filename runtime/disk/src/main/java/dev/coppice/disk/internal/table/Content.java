package dev.coppice.disk.internal.table;

/**
 * What a block holds once it is unpacked. It fills its array from {@code start} to the end, so a reader that keeps within
 * the array keeps within the content, and the array can be used again for any that is no longer.
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Content(byte[] array, int start) {
    /** Makes room at the end of a buffer, or in a new array of just that length if the buffer is too small. */
    static Content in(byte[] buffer, int length) {
        return length <= buffer.length ? new Content(buffer, buffer.length - length) : new Content(new byte[length], 0);
    }
}
