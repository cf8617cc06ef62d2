package dev.coppice.store.internal.maintenance;

import dev.coppice.storage.StoredNode;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.store.internal.versions.Paths;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.zip.CRC32C;

/**
 * The bytes of a backup.
 *
 * <pre>
 * file:  magic[8] block* end
 * block: length[4] node+ crc[4]
 * node:  pathLength path attributesLength attributes
 * end:   0[4] crc[4]
 * </pre>
 *
 * <p>Parents come before their children. Each CRC-32C covers all lengths and nodes so far, so blocks cannot be dropped or
 * swapped unnoticed.
 */
final class BackupFormat {
    private static final String MAGIC = "COPPBAK";
    private static final char VERSION = '1';
    private static final int BLOCK_BYTES = 256 << 10;

    /** A full block and then the largest node. */
    private static final int MAX_BLOCK_BYTES =
            BLOCK_BYTES + Tree.MAX_NODE_BYTES + 4 * Tree.MAX_DEPTH * Tree.MAX_NAME_LENGTH;

    private BackupFormat() {}

    static long write(OutputStream stream, Iterator<StoredNode> nodes) throws IOException {
        DataOutputStream out = new DataOutputStream(stream);
        out.writeBytes(MAGIC + VERSION);
        CRC32C crc = new CRC32C();
        ByteWriter block = new ByteWriter(2 * BLOCK_BYTES);
        long count = 0;
        do {
            block.clear();
            for (; block.size() < BLOCK_BYTES && nodes.hasNext(); count++) {
                StoredNode node = nodes.next();
                block.writeSized(PathKeys.encode(node.path()));
                block.writeSized(node.attributes());
            }
            out.writeInt(block.size());
            out.write(block.array(), 0, block.size());
            out.writeInt(extend(crc, block.array(), block.size()));
        } while (block.size() > 0);
        return count;
    }

    /** Hands over the nodes of each block once it has been checked, and returns the checksum of the whole. */
    static int read(InputStream stream, Consumer<List<StoredNode>> blocks) throws IOException {
        DataInputStream in = new DataInputStream(stream);
        checkMagic(new String(in.readNBytes(MAGIC.length() + 1), StandardCharsets.ISO_8859_1));
        CRC32C crc = new CRC32C();
        long offset = MAGIC.length() + 1L;
        try {
            while (true) {
                int length = in.readInt();
                byte[] block = in.readNBytes(length < 0 || length > MAX_BLOCK_BYTES ? 0 : length);
                if (block.length != length
                        || in.readInt() != extend(crc, block, length)
                        || (length == 0 && in.read() >= 0)) {
                    throw new IllegalArgumentException("a block is not whole");
                }
                if (length == 0) {
                    return (int) crc.getValue();
                }
                blocks.accept(decode(block));
                offset += length + 2L * Integer.BYTES;
            }
        } catch (EOFException | IllegalArgumentException damage) {
            throw new IOException("it is damaged or cut short at offset " + offset, damage);
        }
    }

    private static void checkMagic(String start) throws IOException {
        if (!start.equals(MAGIC + VERSION)) {
            throw new IOException(
                    start.startsWith(MAGIC) && start.length() > MAGIC.length()
                            ? "it is a backup of a newer format; use a newer Coppice"
                            : "it is not a backup; store:import reads other files");
        }
    }

    private static List<StoredNode> decode(byte[] block) {
        List<StoredNode> nodes = new ArrayList<>();
        PathKeys.Decoder keys = new PathKeys.Decoder();
        for (ByteReader in = new ByteReader(block, 0); in.hasMore(); ) {
            StoredNode node = new StoredNode(keys.decode(in.readSized()), 0, in.readSized());
            Paths.checkStorable(node.path());
            AttributeCodec.decode(node.attributes());
            nodes.add(node);
        }
        return nodes;
    }

    private static int extend(CRC32C crc, byte[] block, int length) {
        crc.update(ByteBuffer.allocate(Integer.BYTES).putInt(length).array());
        crc.update(block, 0, length);
        return (int) crc.getValue();
    }
}
