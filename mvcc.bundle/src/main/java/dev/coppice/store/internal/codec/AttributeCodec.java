package dev.coppice.store.internal.codec;

import dev.coppice.store.Tree;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import dev.coppice.support.Wtf8;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A node's attributes as one array of names and values, after its {@link NodeHeader}. An array is never changed once made.
 * Reading straight from the encoded form keeps the cache small and its size exact, and leaves nothing to encode at commit or
 * decode at load.
 */
public final class AttributeCodec {
    public static final int ABSENT = -1;

    private AttributeCodec() {}

    public static byte[] encode(Map<String, ?> attributes) {
        return encode(attributes, new byte[0]);
    }

    public static byte[] encode(Map<String, ?> attributes, byte[] annotation) {
        long size = annotation.length;
        for (Map.Entry<String, ?> attribute : attributes.entrySet()) {
            size += estimateSize(attribute.getKey(), attribute.getValue());
        }
        ByteWriter out = writerFor(size);
        NodeHeader.writeAnnotation(out, annotation);
        attributes.forEach((name, value) -> writeAttribute(out, name, value));
        return out.finish();
    }

    public static byte[] encode(String name, Object value) {
        ByteWriter out = writerFor(estimateSize(name, value));
        writeAttribute(out, name, value);
        return out.finish();
    }

    public static Map<String, Object> decode(byte[] attributes) {
        Map<String, Object> few = FewAttributes.decode(attributes);
        if (few != null) {
            return Collections.unmodifiableMap(few);
        }
        Map<String, Object> many = new LinkedHashMap<>();
        for (ByteReader in = new ByteReader(attributes, NodeHeader.length(attributes)); in.hasMore(); ) {
            many.put(in.readText(), ValueCodec.read(in, 0));
        }
        return Collections.unmodifiableMap(many);
    }

    /** Returns where the attribute's value starts, or {@link #ABSENT}. */
    public static int find(byte[] attributes, String name) {
        for (ByteReader in = new ByteReader(attributes, NodeHeader.length(attributes));
                in.hasMore();
                ValueCodec.skip(in)) {
            if (skipName(attributes, in, name)) {
                return in.position();
            }
        }
        return ABSENT;
    }

    /** Returns the attribute's value, or null if it is absent. */
    public static @Nullable Object get(byte[] attributes, String name) {
        int position = find(attributes, name);
        return position == ABSENT ? null : valueAt(attributes, position);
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

    /**
     * Returns {@code base} with the attributes of {@code changes} set. Those that it had keep their places. No value is decoded,
     * so a large node needs no more memory than the result.
     */
    public static byte[] merge(byte[] base, byte[] changes) {
        if (base.length == 0) {
            return changes;
        }
        if (changes.length == 0) {
            return base;
        }
        return endOfAttribute(changes, 0) == changes.length ? setOne(base, changes) : setMany(base, changes);
    }

    /** Returns the attributes without the named one, or null if it is not among them. */
    public static byte @Nullable [] without(byte[] attributes, String name) {
        int value = find(attributes, name);
        if (value == ABSENT) {
            return null;
        }
        int start = value - sizeWithLength(Wtf8.encode(name).length);
        return splice(attributes, start, endOfAttribute(attributes, start), new byte[0]);
    }

    /** Moves a reader of the attributes past a name, and says whether it is this one. */
    static boolean skipName(byte[] attributes, ByteReader in, String name) {
        int length = in.readLength();
        return spells(attributes, in.skip(length), length, name);
    }

    static void checkSize(long bytes) {
        if (bytes > Tree.MAX_NODE_BYTES) {
            throw new IllegalArgumentException("a node's attributes may take " + (Tree.MAX_NODE_BYTES >> 20)
                    + " MB in all; spread them over children");
        }
    }

    static int endOfAttribute(byte[] attributes, int start) {
        ByteReader in = new ByteReader(attributes, endOfName(attributes, start));
        ValueCodec.skip(in);
        return in.position();
    }

    private static int endOfName(byte[] attributes, int start) {
        ByteReader in = new ByteReader(attributes, start);
        return in.readLength() + in.position();
    }

    private static byte[] setOne(byte[] base, byte[] attribute) {
        int nameBytes = endOfName(attribute, 0);
        for (int start = 0; start < base.length; ) {
            int end = endOfAttribute(base, start);
            if (nameBytes < end - start && Arrays.equals(base, start, start + nameBytes, attribute, 0, nameBytes)) {
                return splice(base, start, end, attribute);
            }
            start = end;
        }
        return splice(base, base.length, base.length, attribute);
    }

    private static byte[] setMany(byte[] base, byte[] changes) {
        // ISO 8859-1 gives each byte a character of its own, so these keys are equal exactly when the names are.
        Map<String, ByteBuffer> byName = new LinkedHashMap<>();
        for (byte[] source : List.of(base, changes)) {
            for (int start = 0; start < source.length; ) {
                int end = endOfAttribute(source, start);
                String name = new String(source, start, endOfName(source, start) - start, StandardCharsets.ISO_8859_1);
                byName.put(name, ByteBuffer.wrap(source, start, end - start));
                start = end;
            }
        }
        int size = byName.values().stream().mapToInt(ByteBuffer::remaining).sum();
        checkSize(size);
        byte[] merged = new byte[size];
        byName.values().forEach(ByteBuffer.wrap(merged)::put);
        return merged;
    }

    private static byte[] splice(byte[] base, int from, int to, byte[] insert) {
        int size = base.length - (to - from) + insert.length;
        checkSize(size);
        byte[] result = Arrays.copyOf(base, size);
        System.arraycopy(insert, 0, result, from, insert.length);
        System.arraycopy(base, to, result, from + insert.length, base.length - to);
        return result;
    }

    /** Sizing the array right the first time saves copies, which for a large node could exhaust a small heap. */
    private static ByteWriter writerFor(long estimatedSize) {
        checkSize(estimatedSize);
        return new ByteWriter((int) estimatedSize);
    }

    /** Exact for ASCII text, bytes, longs, doubles and booleans, and never too high. */
    private static long estimateSize(String name, @Nullable Object value) {
        long body = value instanceof String text
                ? sizeWithLength(text.length())
                : value instanceof byte[] bytes
                        ? sizeWithLength(bytes.length)
                        : value instanceof Long || value instanceof Integer || value instanceof Double ? Long.BYTES : 0;
        return sizeWithLength(Objects.requireNonNull(name, "attribute name").length()) + 1 + body;
    }

    /** A length takes one byte for every seven of its bits. */
    private static int sizeWithLength(int length) {
        return length + (Integer.SIZE - Integer.numberOfLeadingZeros(length | 1) + 6) / 7;
    }

    private static void writeAttribute(ByteWriter out, String name, @Nullable Object value) {
        out.writeText(name);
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
