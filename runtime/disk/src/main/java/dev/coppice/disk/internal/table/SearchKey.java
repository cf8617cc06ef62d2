package dev.coppice.disk.internal.table;

/** A key with its hash, which is computed once for all the tables that a read asks. */
public final class SearchKey {
    private final byte[] bytes;
    private final long hash;

    public SearchKey(byte[] bytes) {
        this.bytes = bytes;
        this.hash = BloomFilter.hash(bytes, bytes.length);
    }

    public byte[] bytes() {
        return bytes;
    }

    public long hash() {
        return hash;
    }
}
