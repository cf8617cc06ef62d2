package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.io.IOException;

/**
 * Attributes that lie apart from their key, so that a search for a neighbour does not read them. They are stored as a
 * series of blocks, each after its length, and a merge copies them one block at a time.
 *
 * @param storedBytes what they take in the file, from {@code offset} on
 * @param length what they take in memory
 */
record LargeValue(BlockFile file, int offset, int storedBytes, int length) {
    /** Takes the parts of a value in order. */
    interface Parts {
        void accept(byte[] part) throws IOException;
    }

    byte[] read(Entry owner) throws IOException {
        ByteWriter whole = new ByteWriter(length);
        forEachPart(owner, part -> whole.write(part, 0, part.length));
        return whole.finish();
    }

    void forEachPart(Entry owner, Parts parts) throws IOException {
        try {
            long total = 0;
            for (int at = offset; at - offset < storedBytes; ) {
                int blockBytes = new ByteReader(file.readRaw(at, Integer.BYTES), 0).readInt();
                at += Integer.BYTES;
                if (blockBytes > storedBytes - (at - offset)) {
                    throw file.damage(at, "a block is longer than its value");
                }
                byte[] part = file.read(at, blockBytes);
                parts.accept(part);
                total += part.length;
                at += blockBytes;
            }
            if (total != length) {
                throw file.damage(offset, "a value has the wrong length");
            }
        } catch (DamageException damage) {
            throw file.lose(KeyRange.of(owner.copyOfKey()), damage);
        }
    }
}
