package dev.coppice.disk.internal.table;

import io.airlift.compress.MalformedInputException;
import io.airlift.compress.lz4.Lz4Compressor;
import io.airlift.compress.lz4.Lz4Decompressor;

/** LZ4 by aircompressor, which needs {@code sun.misc.Unsafe} and a little-endian processor. */
final class WordwiseLz4 implements Lz4 {
    private final Lz4Decompressor decompressor = new Lz4Decompressor();

    @Override
    public boolean isWordwise() {
        return true;
    }

    @Override
    public Compressor newCompressor() {
        Lz4Compressor compressor = new Lz4Compressor();
        return (content, from, length, into) -> compressor.compress(content, from, length, into, 0, into.length);
    }

    @Override
    public int decompress(byte[] compressed, int from, int length, byte[] into, int room) {
        try {
            return decompressor.decompress(compressed, from, length, into, 0, room);
        } catch (MalformedInputException malformed) {
            throw new IllegalArgumentException("a block cannot be decompressed", malformed);
        }
    }
}
