package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.support.IoErrors;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;

/** The blocks of one table's file. Any number of threads may read them. */
final class BlockFile implements Closeable {
    private static final byte[] NO_BUFFER = {};

    private final ReadableFile file;
    private final SearchBuffers buffers;
    private final String place;
    private final int size;
    private final int salt;

    /** A hint for merges and statistics, which nothing else is ordered by. */
    private volatile boolean damaged;

    BlockFile(ReadableFile file, String place, int size, int salt, SearchBuffers buffers) {
        this.buffers = buffers;
        this.file = file;
        this.place = place;
        this.size = size;
        this.salt = salt;
    }

    int size() {
        return size;
    }

    SearchBuffers buffers() {
        return buffers;
    }

    /** Returns the content of a block. */
    byte[] read(int offset, int length) throws IOException {
        return unpack(readRaw(offset, length), 0, offset, length);
    }

    /** Does the same in this thread's buffers, so the content lasts only until its next call, on any table. */
    Content readBriefly(int offset, int length) throws IOException {
        byte[][] own = buffers.ofThisThread();
        return unpack(readRaw(offset, length, own[0]), 0, offset, length, own[1]);
    }

    byte[] readRaw(int offset, int length) throws IOException {
        return readRaw(offset, length, NO_BUFFER);
    }

    /** Reads into the start of the buffer, or of a new array if that is too small. */
    byte[] readRaw(int offset, int length, byte[] buffer) throws IOException {
        if (offset < 0 || length < 0 || length > size - offset) {
            throw damage(offset, "a block lies beyond the end of the file");
        }
        byte[] bytes = length <= buffer.length ? buffer : new byte[length];
        try {
            file.read(offset, bytes, 0, length);
        } catch (EOFException cutShort) {
            throw damage(offset, "the file ends too early");
        } catch (IOException failure) {
            readAgain(offset, bytes, length, failure);
        }
        return bytes;
    }

    /** Returns the content of a block that has been read into an array. */
    byte[] unpack(byte[] bytes, int from, int offset, int length) throws DamageException {
        return unpack(bytes, from, offset, length, NO_BUFFER).toArray();
    }

    /** Does the same with no copy of plain content, and decompresses into the buffer if that is large enough. */
    Content unpack(byte[] bytes, int from, int offset, int length, byte[] buffer) throws DamageException {
        try {
            return BlockCodec.unpack(bytes, from, length, salt ^ offset, buffer);
        } catch (IllegalArgumentException malformed) {
            throw damage(offset, malformed);
        }
    }

    DamageException damage(int offset, IllegalArgumentException malformed) {
        return damage(offset, String.valueOf(malformed.getMessage()));
    }

    DamageException damage(int offset, String what) {
        return new DamageException(place, offset, what);
    }

    /** Notes that damage has cost some keys, and returns the exception that says so. */
    TableDamage lose(KeyRange keys, DamageException damage) {
        damaged = true;
        return new TableDamage(damage, keys);
    }

    boolean isDamaged() {
        return damaged;
    }

    void forgetDamage() {
        damaged = false;
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    /** A part that fails twice, while the far end of the file can be read, is a bad sector, and so damage. */
    private void readAgain(int offset, byte[] bytes, int length, IOException failure) throws IOException {
        try {
            file.read(offset < size / 2 ? size - 1 : 0, new byte[1], 0, 1);
        } catch (IOException wholeFileFails) {
            throw failure;
        }
        try {
            file.read(offset, bytes, 0, length);
        } catch (IOException again) {
            throw damage(offset, "it cannot be read (" + IoErrors.describe(again) + ")");
        }
    }
}
