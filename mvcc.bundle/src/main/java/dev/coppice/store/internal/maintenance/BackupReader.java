package dev.coppice.store.internal.maintenance;

import static dev.coppice.store.internal.backup.BackupWriter.MAGIC;
import static dev.coppice.store.internal.backup.BackupWriter.VERSION;

import dev.coppice.storage.StoredNode;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.backup.BackupWriter;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.store.internal.versions.Paths;
import dev.coppice.support.ByteReader;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.zip.CRC32C;

/** Reads and checks what a {@link BackupWriter} wrote. */
final class BackupReader {
    /** A full block and then the largest node. */
    private static final int MAX_BLOCK_BYTES =
            BackupWriter.BLOCK_BYTES + Tree.MAX_NODE_BYTES + 4 * Tree.MAX_DEPTH * Tree.MAX_NAME_LENGTH;

    private BackupReader() {}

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
                        || in.readInt() != BackupWriter.extend(crc, block, length)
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
}
