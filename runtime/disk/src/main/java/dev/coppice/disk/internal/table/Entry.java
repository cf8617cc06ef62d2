package dev.coppice.disk.internal.table;

import static java.util.Objects.requireNonNull;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.support.ByteWriter;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One version of a node: its attributes, or a tombstone that says it was removed. A {@link Cursor} fills the same entry
 * again at each step, so that scans and merges allocate nothing for the entries they pass.
 */
public final class Entry {
    private static final byte[] EMPTY = {};

    private byte[] key = EMPTY;
    private int keyLength;
    private long version;

    // The value is a part of this array, or lies apart, or is neither for a tombstone.
    private byte @Nullable [] array;
    private int offset;
    private int length;
    private @Nullable LargeValue large;

    /** Takes the arrays as they are, with no copy. The attributes are null for a tombstone. */
    public Entry set(byte[] key, long version, byte @Nullable [] attributes) {
        this.key = key;
        this.keyLength = key.length;
        setValue(version, attributes, 0, attributes == null ? 0 : attributes.length);
        return this;
    }

    /** The number of the commit that wrote it. */
    public long version() {
        return version;
    }

    public boolean isTombstone() {
        return array == null && large == null;
    }

    public byte[] copyOfKey() {
        return Arrays.copyOf(key, keyLength);
    }

    /** Reads the key as a path. */
    public Fqn path(PathKeys.Decoder decoder) {
        return decoder.decode(key, keyLength);
    }

    public int keyLength() {
        return keyLength;
    }

    public int valueLength() {
        return length;
    }

    /** Returns the attributes, which for a large value means reading them. Nobody may change the array. */
    public byte[] attributes() throws IOException {
        if (large != null) {
            return large.read(this);
        }
        byte[] source = requireNonNull(array, "a tombstone has no attributes");
        return length == source.length ? source : Arrays.copyOfRange(source, offset, offset + length);
    }

    public int compareKeyTo(Entry other) {
        return Arrays.compareUnsigned(key, 0, keyLength, other.key, 0, other.keyLength);
    }

    public int compareKeyTo(byte[] other) {
        return Arrays.compareUnsigned(key, 0, keyLength, other, 0, other.length);
    }

    /** The array that starts with the key. */
    byte[] keyArray() {
        return key;
    }

    /** Keeps the first bytes of the key, and replaces the rest. Not for an entry that was given its key by {@link #set}. */
    public void changeKey(int kept, byte[] source, int from, int count) {
        if (kept > keyLength) {
            throw new IllegalArgumentException("a key shares more than the one before it has");
        }
        keyLength = kept + count;
        if (keyLength > key.length) {
            key = Arrays.copyOf(key, keyLength + 32);
        }
        System.arraycopy(source, from, key, kept, count);
    }

    /** Takes a part of an array as the attributes, with no copy. The array is null for a tombstone. */
    public void setValue(long version, byte @Nullable [] array, int offset, int length) {
        this.version = version;
        this.array = array;
        this.offset = offset;
        this.length = length;
        this.large = null;
    }

    void setValue(long version, LargeValue large) {
        setValue(version, null, 0, large.length());
        this.large = large;
    }

    /** Copies the attributes out of an array that is about to be used again. */
    Entry withOwnValue() {
        if (array != null) {
            setValue(version, Arrays.copyOfRange(array, offset, offset + length), 0, length);
        }
        return this;
    }

    @Nullable
    LargeValue large() {
        return large;
    }

    void copyValueTo(ByteWriter out) {
        out.write(requireNonNull(array), offset, length);
    }
}
