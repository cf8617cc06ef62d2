package dev.coppice.cluster.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.support.Digests;
import java.util.Arrays;

/** A path as columns. An index entry is limited in size, so a long path has its end beside the key, and a digest in it. */
@SuppressWarnings("ArrayRecordComponent") // Only carries bytes to a statement.
record RowKey(byte[] key, byte[] rest) {
    private static final int KEY_BYTES = 2000;

    static RowKey of(Fqn path) {
        byte[] whole = PathKeys.encode(path);
        int cut = Math.min(whole.length, KEY_BYTES);
        return new RowKey(Arrays.copyOf(whole, cut), Arrays.copyOfRange(whole, cut, whole.length));
    }

    byte[] digest() {
        return rest.length == 0 ? rest : Digests.sha256(rest);
    }
}
