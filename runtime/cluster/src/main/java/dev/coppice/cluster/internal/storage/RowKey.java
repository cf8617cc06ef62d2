package dev.coppice.cluster.internal.storage;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.support.Digests;
import java.util.Arrays;

/**
 * A path as columns of the node table. An index entry is limited in size, so the table's key holds only the start of a long
 * path and a digest of the rest. The rest itself is a column outside the key.
 */
@SuppressWarnings("ArrayRecordComponent") // Only carries bytes to a statement.
record RowKey(byte[] key, byte[] rest) {
    static final int KEY_BYTES = 2000;

    static RowKey of(Fqn path) {
        byte[] whole = PathKeys.encode(path);
        int cut = Math.min(whole.length, KEY_BYTES);
        return new RowKey(Arrays.copyOf(whole, cut), Arrays.copyOfRange(whole, cut, whole.length));
    }

    byte[] digest() {
        return rest.length == 0 ? rest : Digests.sha256(rest);
    }
}
