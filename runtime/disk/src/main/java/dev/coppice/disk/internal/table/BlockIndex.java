package dev.coppice.disk.internal.table;

import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.util.ArrayList;
import java.util.List;

/**
 * Says where some blocks lie, and which of them holds a key.
 *
 * <pre>
 * index: separators (gapAfterPreviousBlock length)*
 * </pre>
 */
final class BlockIndex {
    private final Separators separators;

    /** The offset and the length of each block, side by side. */
    private final int[] places;

    /** @throws IllegalArgumentException if the index is malformed */
    BlockIndex(ByteReader in) {
        separators = Separators.read(in);
        places = new int[2 * separators.parts()];
        int end = 0;
        for (int i = 0; i < places.length; i += 2) {
            places[i] = end + in.readVarInt();
            places[i + 1] = in.readVarInt();
            end = places[i] + places[i + 1];
        }
    }

    int blocks() {
        return separators.parts();
    }

    int blockOf(byte[] key) {
        return separators.partOf(key);
    }

    /** The first block that ends after an offset, or else the last. */
    int blockAt(int offset) {
        int block = 0;
        while (block < blocks() - 1 && end(block) <= offset) {
            block++;
        }
        return block;
    }

    KeyRange rangeOf(int block, KeyRange whole) {
        return separators.rangeOf(block, whole);
    }

    int offset(int block) {
        return places[2 * block];
    }

    int length(int block) {
        return places[2 * block + 1];
    }

    int end(int block) {
        return offset(block) + length(block);
    }

    int heapBytes() {
        return separators.heapBytes() + Integer.BYTES * places.length;
    }

    /** Collects the blocks of an index as they are written. */
    static final class Builder {
        private final List<byte[]> separators = new ArrayList<>();
        private final ByteWriter places = new ByteWriter(256);
        private int separatorBytes;
        private int end;

        /** Adds a block, whose keys are not below the bound. The first block's bound is not kept. */
        void add(byte[] lowerBound, int offset, int length) {
            if (!isEmpty()) {
                separators.add(lowerBound);
                separatorBytes += lowerBound.length;
            }
            places.writeLength(offset - end);
            places.writeLength(length);
            end = offset + length;
        }

        boolean isEmpty() {
            return places.size() == 0;
        }

        /** About the memory that it holds. */
        int bytes() {
            return separatorBytes + places.size();
        }

        void write(ByteWriter out) {
            Separators.of(separators).write(out);
            out.write(places.array(), 0, places.size());
        }
    }
}
