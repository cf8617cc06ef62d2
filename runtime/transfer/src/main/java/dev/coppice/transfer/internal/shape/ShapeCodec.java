package dev.coppice.transfer.internal.shape;

import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import dev.coppice.support.Wtf8;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The stored form of a {@link Shape}: a signature that ends in the format's version, a tag, and the components in
 * order. A plain shape takes no bytes.
 */
final class ShapeCodec {
    private static final byte[] SIGNATURE = {'s', 'h', 1};

    private static final int BARE = 1;
    private static final int MEMBERS = 2;
    private static final int ARRAY = 3;
    private static final int KEYED_ARRAY = 4;
    private static final int ROWS = 5;

    /** A role is stored as its index here. */
    private static final List<Shape.Role> ROLES = List.of(Shape.Role.ATTRIBUTE, Shape.Role.CHILD, Shape.Role.NULL);

    private static final int UNNAMED_FLAG = 1;
    private static final int EMPTY_FLAG = 2;

    private ShapeCodec() {}

    static byte[] encode(Shape shape) {
        if (shape instanceof Shape.Plain) {
            return new byte[0];
        }
        ByteWriter out = new ByteWriter(64);
        out.write(SIGNATURE, 0, SIGNATURE.length);
        if (shape instanceof Shape.Members object) {
            out.writeByte(MEMBERS);
            object.storedRoles().forEach((name, role) -> {
                out.writeSized(Wtf8.encode(name));
                out.writeByte(ROLES.indexOf(role));
            });
        } else if (shape instanceof Shape.Array array) {
            out.writeByte(ARRAY);
            out.writeLong(array.length());
            out.writeSized(array.nulls().toByteArray());
        } else if (shape instanceof Shape.KeyedArray array) {
            out.writeByte(KEYED_ARRAY);
            out.writeSized(Wtf8.encode(array.key()));
            array.order().forEach(name -> out.writeSized(Wtf8.encode(name)));
        } else if (shape instanceof Shape.Rows rows) {
            out.writeByte(ROWS);
            out.writeLong(rows.numbered());
            out.writeByte(rows.isKeyed() ? 1 : 0);
            for (Shape.Heading heading : rows.headings()) {
                out.writeSized(Wtf8.encode(heading.name()));
                out.writeByte((heading.unnamed() ? UNNAMED_FLAG : 0) | (heading.empty() ? EMPTY_FLAG : 0));
            }
        } else {
            out.writeByte(BARE);
        }
        return out.finish();
    }

    static Shape decode(byte[] annotation) {
        int start = SIGNATURE.length;
        if (annotation.length <= start || !Arrays.equals(annotation, 0, start, SIGNATURE, 0, start)) {
            return new Shape.Plain();
        }
        ByteReader in = new ByteReader(annotation, start);
        try {
            return switch (in.readByte()) {
                case BARE -> new Shape.Bare();
                case MEMBERS -> readMembers(in);
                case ARRAY -> new Shape.Array(in.readLong(), BitSet.valueOf(in.readSized()));
                case KEYED_ARRAY -> readKeyedArray(in);
                case ROWS -> readRows(in);
                default -> new Shape.Plain();
            };
        } catch (IllegalArgumentException | IndexOutOfBoundsException anotherProgramsAnnotation) {
            return new Shape.Plain();
        }
    }

    private static Shape readMembers(ByteReader in) {

        Map<String, Shape.Role> roles = new LinkedHashMap<>();
        while (in.hasMore()) {
            roles.put(in.readText(), ROLES.get(in.readByte()));
        }
        return new Shape.Members(roles);
    }

    private static Shape readKeyedArray(ByteReader in) {
        String key = in.readText();
        Set<String> order = new LinkedHashSet<>();
        while (in.hasMore()) {
            order.add(in.readText());
        }
        return new Shape.KeyedArray(key, order);
    }

    private static Shape readRows(ByteReader in) {
        long numbered = in.readLong();
        boolean keyed = in.readByte() == 1;
        List<Shape.Heading> headings = new ArrayList<>();
        while (in.hasMore()) {
            String name = in.readText();
            int flags = in.readByte();
            headings.add(new Shape.Heading(name, (flags & UNNAMED_FLAG) != 0, (flags & EMPTY_FLAG) != 0));
        }
        return new Shape.Rows(numbered, keyed, headings);
    }
}
