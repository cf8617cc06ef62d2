package dev.coppice.store.internal.keys;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import dev.coppice.support.Wtf8;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Spells paths as bytes that sort in {@link Storage#ORDER}: the depth in two bytes, then each name followed by 0. In a
 * name, the bytes 0 and 1 become 1 1 and 1 2.
 */
public final class PathKeys {

    private static final int DEPTH_BYTES = 2;
    private static final int MAX_DEPTH = 0xFFFF;

    /** Characters from here up to 127 are spelled as one byte each, and need no escape. */
    private static final int FIRST_PLAIN = 2;

    private static final int LONGEST_PLAIN = 4096;

    private PathKeys() {}

    public static byte[] encode(Fqn path) {
        byte[] plain = encodePlain(path);
        if (plain != null) {
            return plain;
        }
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

    /** Spells the usual path straight into an array of the right size, from its end, or returns null for any other. */
    private static byte @Nullable [] encodePlain(Fqn path) {
        if (path.depth() > LONGEST_PLAIN - path.length()) {
            return null;
        }
        byte[] key = new byte[DEPTH_BYTES + path.length() + path.depth()];
        key[0] = (byte) (path.depth() >> 8);
        key[1] = (byte) path.depth();
        int start = key.length;
        for (Fqn step = path; !step.isRoot(); step = step.parent()) {
            String name = step.name();
            start -= name.length() + 1;
            for (int i = 0; i < name.length(); i++) {
                char each = name.charAt(i);
                if (each < FIRST_PLAIN || each > Byte.MAX_VALUE) {
                    return null;
                }
                key[start + i] = (byte) each;
            }
        }
        return key;
    }

    /** Decodes a run of keys. Siblings share their parent's path, which saves time and memory. */
    public static final class Decoder {
        /** The bytes of the last key before its last name, and the path that they spell. */
        private byte[] parentBytes = {};

        private Fqn parent = Fqn.ROOT;

        public Fqn decode(byte[] key) {
            return decode(key, key.length);
        }

        /**
         * Decodes the key at the start of an array, which the caller may change afterwards.
         *
         * @throws IllegalArgumentException if it is malformed
         */
        public Fqn decode(byte[] bytes, int length) {
            int start = parentBytes.length;
            if (start == 0 || length <= start || !Arrays.equals(bytes, 0, start, parentBytes, 0, start)) {
                return decodeInFull(Arrays.copyOf(bytes, length));
            }
            int end = start;
            while (end < length && bytes[end] >= FIRST_PLAIN) {
                end++;
            }
            if (end == length - 1 && bytes[end] == 0) {
                return parent.child(ascii(bytes, start, end - start));
            }
            return readLastName(new ByteReader(Arrays.copyOfRange(bytes, start, length), 0));
        }

        @SuppressWarnings("deprecation") // It is right for ASCII, and unlike the others small enough to be inlined.
        private static String ascii(byte[] bytes, int from, int length) {
            return new String(bytes, 0, from, length);
        }

        private Fqn decodeInFull(byte[] key) {
            ByteReader in = new ByteReader(key, 0);
            int depth = (in.readByte() << 8) | in.readByte();
            if (depth == 0) {
                checkEnded(in);
                return Fqn.ROOT;
            }
            Fqn path = Fqn.ROOT;
            while (path.depth() < depth - 1) {
                path = path.child(readName(in));
            }
            parent = path;
            parentBytes = Arrays.copyOf(key, in.position());
            return readLastName(in);
        }

        private Fqn readLastName(ByteReader in) {
            Fqn path = parent.child(readName(in));
            checkEnded(in);
            return path;
        }

        private static String readName(ByteReader in) {
            byte[] name = in.readTerminated();
            return Wtf8.decode(name, 0, name.length);
        }

        private static void checkEnded(ByteReader in) {
            if (in.hasMore()) {
                throw new IllegalArgumentException("a key goes on after its last name");
            }
        }
    }
}
