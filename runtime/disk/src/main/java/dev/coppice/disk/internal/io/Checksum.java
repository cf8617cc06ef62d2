package dev.coppice.disk.internal.io;

import java.util.zip.CRC32C;

/** The checksum of every file of the storage: CRC-32C, which processors compute in hardware. */
public final class Checksum {
    private Checksum() {}

    /** Covers the bytes from {@code from} up to but without {@code to}. */
    public static int of(byte[] bytes, int from, int to) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, from, to - from);
        return (int) crc.getValue();
    }
}
