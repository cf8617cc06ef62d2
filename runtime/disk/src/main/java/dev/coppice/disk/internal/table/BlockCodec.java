package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.Checksum;
import dev.coppice.storage.Compression;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;

/**
 * Packs the blocks that a table is made of.
 *
 * <pre>
 * block: checksum[4] 0 content | checksum[4] 1 contentLength lz4
 * </pre>
 *
 * <p>The checksum is mixed with the table's salt and the block's offset. So a block that is whole, but belongs to
 * another file or another place, fails it too.
 */
final class BlockCodec {
    private static final int PLAIN = 0;
    private static final int LZ4 = 1;
    private static final int HEADER_BYTES = Integer.BYTES + 1;

    /** The format cannot shrink data further, so a larger claim is refused before memory is allocated for it. */
    private static final int LZ4_BEST_RATIO = 255;

    /** After this many blocks in a row that did not shrink, only one in this many is tried, until one does. */
    private static final int HOPELESS_BLOCKS = 8;

    private final Lz4.Compressor compressor = Lz4.BEST.newCompressor();
    private byte[] compressed = {};
    private int plainInARow;

    /** Appends a block. It is stored plain unless compressing saves an eighth, since reading it would cost more. */
    void pack(byte[] content, int from, int length, Compression compression, int seal, ByteWriter out) {
        int start = out.size();
        out.writeInt(0);
        boolean worthTrying =
                compression == Compression.LZ4 && (plainInARow < HOPELESS_BLOCKS || plainInARow % HOPELESS_BLOCKS == 0);
        int compressedLength = worthTrying ? compress(content, from, length) : length;
        boolean shrinks = compressedLength < length - length / 8;
        plainInARow = shrinks ? 0 : plainInARow + 1;
        if (shrinks) {
            out.writeByte(LZ4);
            out.writeLength(length);
            out.write(compressed, 0, compressedLength);
        } else {
            out.writeByte(PLAIN);
            out.write(content, from, length);
        }
        out.setInt(start, Checksum.of(out.array(), start + Integer.BYTES, out.size()) ^ seal);
    }

    /**
     * Returns the content of the block that lies in a part of an array.
     *
     * @param buffer takes compressed content if it is large enough. Plain content stays where it is.
     * @throws IllegalArgumentException if the block is damaged
     */
    static Content unpack(byte[] bytes, int from, int length, int seal, byte[] buffer) {
        int end = from + length;
        ByteReader in = new ByteReader(bytes, from, end);
        if (length < HEADER_BYTES || (in.readInt() ^ seal) != Checksum.of(bytes, from + Integer.BYTES, end)) {
            throw new IllegalArgumentException("a block fails its checksum");
        }
        int codec = in.readByte();
        return switch (codec) {
            case PLAIN -> new Content(bytes, in.position(), end);
            case LZ4 -> decompress(in.readVarInt(), bytes, in.position(), end, buffer);
            default -> throw new IllegalArgumentException("a block has the unknown codec " + codec);
        };
    }

    private int compress(byte[] content, int from, int length) {
        int room = Lz4.roomFor(length);
        if (compressed.length < room) {
            compressed = new byte[room];
        }
        return compressor.compress(content, from, length, compressed);
    }

    private static Content decompress(int length, byte[] bytes, int from, int end, byte[] buffer) {
        if (length > (long) LZ4_BEST_RATIO * (end - from)) {
            throw new IllegalArgumentException("a block claims an impossible length");
        }
        byte[] content = length <= buffer.length ? buffer : new byte[length];
        if (Lz4.BEST.decompress(bytes, from, end - from, content, length) != length) {
            throw new IllegalArgumentException("a block is shorter than it claims");
        }
        return new Content(content, 0, length);
    }
}
