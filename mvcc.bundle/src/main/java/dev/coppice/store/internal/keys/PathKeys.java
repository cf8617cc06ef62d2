package dev.coppice.store.internal.keys;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import dev.coppice.support.Wtf8;
import java.util.Arrays;

/**
 * Spells paths as bytes that sort in {@link Storage#ORDER}: the depth in two bytes, then each name followed by 0. In a
 * name, the bytes 0 and 1 become 1 1 and 1 2.
 */
public final class PathKeys {

    private static final int DEPTH_BYTES = 2;
    private static final int MAX_DEPTH = 0xFFFF;

    private PathKeys() {}

    public static byte[] encode(Fqn path) {
        ByteWriter out = new ByteWriter(48);
        // Deeper paths cannot be stored; a lookup of one must merely find nothing.
        int depth = Math.min(path.depth(), MAX_DEPTH);
        out.writeByte(depth >> 8);
        out.writeByte(depth);
        for (String name : path.names()) {
            out.writeTerminated(Wtf8.encode(name));
        }
        return out.finish();
    }

    /** Decodes a run of keys. Siblings share their parent's path, which saves time and memory. */
    public static final class Decoder {
        private byte[] lastKey = {};
        private int lastParentBytes;
        private Fqn lastParent = Fqn.ROOT;

        public Fqn decode(byte[] key) {
            ByteReader in = new ByteReader(key, 0);
            int depth = (in.readByte() << 8) | in.readByte();
            Fqn path = Fqn.ROOT;
            if (lastParentBytes > DEPTH_BYTES
                    && key.length > lastParentBytes
                    && Arrays.equals(key, 0, lastParentBytes, lastKey, 0, lastParentBytes)) {
                in.skip(lastParentBytes - DEPTH_BYTES);
                path = lastParent;
            }
            lastKey = key;
            while (path.depth() < depth) {
                lastParent = path;
                lastParentBytes = in.position();
                path = path.child(readName(in));
            }
            if (in.hasMore()) {
                throw new IllegalArgumentException("a key goes on after its last name");
            }
            if (depth == 0) {
                lastParentBytes = 0;
            }
            return path;
        }

        private static String readName(ByteReader in) {
            byte[] name = in.readTerminated();
            return Wtf8.decode(name, 0, name.length);
        }
    }
}
