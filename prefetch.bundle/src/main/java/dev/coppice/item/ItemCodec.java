package dev.coppice.item;

import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import dev.coppice.support.Wtf8;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Encodes components so that their bytes sort as they do, and none is the start of another. Stores keep these bytes. */
final class ItemCodec {
    private static final int FALSE = 1;
    private static final int TRUE = 2;
    private static final int LONG = 3;
    private static final int DOUBLE = 4;
    private static final int INSTANT = 5;
    private static final int TEXT = 6;
    private static final int BYTES = 7;

    private ItemCodec() {}

    static void encode(ByteWriter out, @Nullable Object value) {
        if (value instanceof Boolean truth) {
            out.writeByte(truth ? TRUE : FALSE);
        } else if (value instanceof Long
                || value instanceof Integer
                || value instanceof Short
                || value instanceof Byte) {
            out.writeByte(LONG);
            out.writeLong(((Number) value).longValue() ^ Long.MIN_VALUE);
        } else if (value instanceof Double || value instanceof Float) {
            long bits = Double.doubleToLongBits(((Number) value).doubleValue());
            out.writeByte(DOUBLE);
            out.writeLong(bits < 0 ? ~bits : bits ^ Long.MIN_VALUE);
        } else if (value instanceof Instant instant) {
            out.writeByte(INSTANT);
            out.writeLong(instant.getEpochSecond() ^ Long.MIN_VALUE);
            out.writeInt(instant.getNano());
        } else if (value instanceof String text) {
            out.writeByte(TEXT);
            out.writeTerminated(Wtf8.encode(text));
        } else if (value instanceof byte[] bytes) {
            out.writeByte(BYTES);
            out.writeTerminated(bytes);
        } else {
            throw new IllegalArgumentException("an item cannot hold "
                    + (value == null ? "null" : "a " + value.getClass().getName())
                    + ": use a boolean, a long, a double, an Instant, text or bytes");
        }
    }

    static List<Object> decode(byte[] bytes) {
        List<Object> components = new ArrayList<>();
        for (ByteReader in = new ByteReader(bytes, 0); in.hasMore(); ) {
            components.add(read(in));
        }
        return Collections.unmodifiableList(components);
    }

    private static Object read(ByteReader in) {
        int tag = in.readByte();
        return switch (tag) {
            case FALSE, TRUE -> tag == TRUE;
            case LONG -> in.readLong() ^ Long.MIN_VALUE;
            case DOUBLE -> {
                long bits = in.readLong();
                yield Double.longBitsToDouble(bits < 0 ? bits ^ Long.MIN_VALUE : ~bits);
            }
            case INSTANT -> ByteReader.instant(in.readLong() ^ Long.MIN_VALUE, in.readInt());
            case TEXT -> {
                byte[] text = in.readTerminated();
                yield Wtf8.decode(text, 0, text.length);
            }
            case BYTES -> in.readTerminated();
            default -> throw new IllegalArgumentException("unknown type of component: " + tag);
        };
    }
}
