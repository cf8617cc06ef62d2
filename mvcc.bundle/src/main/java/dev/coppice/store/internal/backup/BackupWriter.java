package dev.coppice.store.internal.backup;

import dev.coppice.storage.StoredNode;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.support.ByteWriter;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * Writes the bytes of a backup.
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
public final class BackupWriter {
    public static final String MAGIC = "COPPBAK";
    public static final char VERSION = '1';

    /** A block ends with the first node that takes it to this size. */
    public static final int BLOCK_BYTES = 256 << 10;

    private final DataOutputStream out;
    private final CRC32C crc = new CRC32C();
    private final ByteWriter block = new ByteWriter(2 * BLOCK_BYTES);
    private long count;

    public BackupWriter(OutputStream stream) throws IOException {
        out = new DataOutputStream(stream);
        out.writeBytes(MAGIC + VERSION);
    }

    /** Adds a block to the running checksum, and returns that. */
    public static int extend(CRC32C crc, byte[] block, int length) {
        crc.update(ByteBuffer.allocate(Integer.BYTES).putInt(length).array());
        crc.update(block, 0, length);
        return (int) crc.getValue();
    }

    public void add(StoredNode node) throws IOException {
        block.writeSized(PathKeys.encode(node.path()));
        block.writeSized(node.attributes());
        count++;
        if (block.size() >= BLOCK_BYTES) {
            writeBlock();
        }
    }

    /** Writes the end, leaves the stream open, and returns the number of nodes. */
    public long finish() throws IOException {
        if (block.size() > 0) {
            writeBlock();
        }
        writeBlock();
        return count;
    }

    private void writeBlock() throws IOException {
        out.writeInt(block.size());
        out.write(block.array(), 0, block.size());
        out.writeInt(extend(crc, block.array(), block.size()));
        block.clear();
    }
}
