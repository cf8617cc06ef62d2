package dev.coppice.disk.internal.table;

import net.jpountz.lz4.LZ4Compressor;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.lz4.LZ4SafeDecompressor;

/** LZ4 by the classes of lz4-java that run on any JVM. */
final class BytewiseLz4 implements Lz4 {
    private final LZ4Compressor compressor = LZ4Factory.safeInstance().fastCompressor();
    private final LZ4SafeDecompressor decompressor = LZ4Factory.safeInstance().safeDecompressor();

    @Override
    public boolean isWordwise() {
        return false;
    }

    @Override
    public Compressor newCompressor() {
        return (content, from, length, into) -> compressor.compress(content, from, length, into, 0, into.length);
    }

    @Override
    public int decompress(byte[] compressed, int from, int length, byte[] into, int room) {
        try {
            return decompressor.decompress(compressed, from, length, into, 0, room);
        } catch (LZ4Exception | IndexOutOfBoundsException malformed) {
            throw new IllegalArgumentException("a block cannot be decompressed", malformed);
        }
    }
}
