package dev.coppice.disk.internal.format1;

import java.io.IOException;

/**
 * A node as it was stored.
 *
 * @param key its path, as {@code PathKeys} spells it
 * @param version the commit that wrote it
 */
@SuppressWarnings("ArrayRecordComponent") // Handed on once, and never compared.
record Row(byte[] key, long version, byte[] attributes) {
    /** Takes rows in the order of their keys. */
    interface Sink {
        void accept(Row row) throws IOException;
    }
}
