package dev.coppice.store.internal.codec;

import dev.coppice.store.Tree;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import dev.coppice.support.Wtf8;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A node's attributes as one array of names and values, which is never changed once made. Reading straight from the
 * encoded form keeps the cache small and its size exact, and leaves nothing to encode at commit or decode at load.
 *
 * <p>An annotation is stored as a first attribute whose name is the one byte 0xFF, which no string encodes to.
 */
public final class AttributeCodec {
    public static final int ABSENT = -1;

    private static final byte ANNOTATION_NAME = (byte) 0xFF;

    /** The bytes that the name of an annotation takes, with its length. */
    private static final int ANNOTATION_NAME_BYTES = 2;

    private AttributeCodec() {}

    public static byte[] encode(Map<String, ?> attributes) {
        ByteWriter out = new ByteWriter(128);
        attributes.forEach((name, value) -> writeAttribute(out, name, value));
        return out.finish();
    }

    public static byte[] encode(Map<String, ?> attributes, byte[] annotation) {
        if (annotation.length == 0) {
            return encode(attributes);
        }
        ByteWriter out = new ByteWriter(128);
        out.writeSized(new byte[] {ANNOTATION_NAME});
        ValueCodec.write(out, "annotation", annotation, 0);
        attributes.forEach((name, value) -> writeAttribute(out, name, value));
        return out.finish();
    }

    /** Returns the annotation, which is empty if there is none. */
    public static byte[] annotationOf(byte[] attributes) {
        return isAnnotated(attributes) ? (byte[]) valueAt(attributes, ANNOTATION_NAME_BYTES) : new byte[0];
    }

    public static byte[] encode(String name, Object value) {
        ByteWriter out = new ByteWriter(name.length() + 10);
        writeAttribute(out, name, value);
        return out.finish();
    }

    public static Map<String, Object> decode(byte[] attributes) {
        List<Map.Entry<String, Object>> entries = new ArrayList<>(FewAttributes.MOST);
        for (ByteReader in = new ByteReader(attributes, firstAttribute(attributes)); in.hasMore(); ) {
            entries.add(Map.entry(in.readText(), ValueCodec.read(in, 0)));
        }
        if (entries.size() <= FewAttributes.MOST) {
            return Collections.unmodifiableMap(new FewAttributes(entries));
        }
        Map<String, Object> many = new LinkedHashMap<>();
        entries.forEach(entry -> many.put(entry.getKey(), entry.getValue()));
        return Collections.unmodifiableMap(many);
    }

    /** Returns where the attribute's value starts, or {@link #ABSENT}. */
    public static int find(byte[] attributes, String name) {
        for (ByteReader in = new ByteReader(attributes, firstAttribute(attributes));
                in.hasMore();
                ValueCodec.skip(in)) {
            int length = in.readLength();
            if (spells(attributes, in.skip(length), length, name)) {
                return in.position();
            }
        }
        return ABSENT;
    }

    public static Object valueAt(byte[] attributes, int position) {
        return ValueCodec.read(new ByteReader(attributes, position), 0);
    }

    public static boolean isLongAt(byte[] attributes, int position) {
        return attributes[position] == ValueCodec.LONG;
    }

    public static long longAt(byte[] attributes, int position) {
        return new ByteReader(attributes, position + 1).readLong();
    }

    /** Returns {@code base} with the attributes of {@code changes} set. Those that it had keep their places. */
    public static byte[] merge(byte[] base, byte[] changes) {
        if (base.length == 0) {
            return changes;
        }
        if (changes.length == 0) {
            return base;
        }
        if (endOfAttribute(changes, 0) == changes.length) {
            return setOne(base, changes);
        }
        Map<String, Object> merged = new LinkedHashMap<>(decode(base));
        merged.putAll(decode(changes));
        return encode(merged, annotationOf(base));
    }

    /** Returns the attributes without the named one, or null if it is not among them. */
    public static byte @Nullable [] without(byte[] attributes, String name) {
        Map<String, Object> rest = new LinkedHashMap<>(decode(attributes));
        return rest.remove(name) == null ? null : encode(rest, annotationOf(attributes));
    }

    static void checkSize(long bytes) {
        if (bytes > Tree.MAX_NODE_BYTES) {
            throw new IllegalArgumentException("a node's attributes may take " + (Tree.MAX_NODE_BYTES >> 20)
                    + " MB in all; spread them over children");
        }
    }

    private static boolean isAnnotated(byte[] attributes) {
        return attributes.length > ANNOTATION_NAME_BYTES && attributes[1] == ANNOTATION_NAME && attributes[0] == 1;
    }

    private static int firstAttribute(byte[] attributes) {
        return isAnnotated(attributes) ? endOfAttribute(attributes, 0) : 0;
    }

    private static byte[] setOne(byte[] base, byte[] attribute) {
        ByteReader in = new ByteReader(attribute, 0);
        int nameBytes = in.readLength() + in.position();
        for (int start = 0; start < base.length; ) {
            int end = endOfAttribute(base, start);
            if (nameBytes < end - start && Arrays.equals(base, start, start + nameBytes, attribute, 0, nameBytes)) {
                return splice(base, start, end, attribute);
            }
            start = end;
        }
        return splice(base, base.length, base.length, attribute);
    }

    private static byte[] splice(byte[] base, int from, int to, byte[] insert) {
        int size = base.length - (to - from) + insert.length;
        checkSize(size);
        byte[] result = Arrays.copyOf(base, size);
        System.arraycopy(insert, 0, result, from, insert.length);
        System.arraycopy(base, to, result, from + insert.length, base.length - to);
        return result;
    }

    private static int endOfAttribute(byte[] attributes, int start) {
        ByteReader in = new ByteReader(attributes, start);
        in.skip(in.readLength());
        ValueCodec.skip(in);
        return in.position();
    }

    private static void writeAttribute(ByteWriter out, String name, @Nullable Object value) {
        checkSize(Objects.requireNonNull(name, "attribute name").length());
        out.writeSized(Wtf8.encode(name));
        ValueCodec.write(out, name, value, 0);
    }

    /** Compares without encoding the name, for as long as it is ASCII. */
    private static boolean spells(byte[] bytes, int offset, int length, String name) {
        if (name.length() > length) {
            return false;
        }
        for (int i = 0; i < name.length(); i++) {
            char letter = name.charAt(i);
            if (letter >= 0x80) {
                return name.equals(Wtf8.decode(bytes, offset, length));
            }
            if (letter != bytes[offset + i]) {
                return false;
            }
        }
        return name.length() == length;
    }
}
