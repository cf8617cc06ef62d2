package dev.coppice.store.internal.codec;

import dev.coppice.store.Tree;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Encodes one value as a tag and a body. The tags are part of the stored format. */
final class ValueCodec {
    static final int LONG = 2;

    private static final int TEXT = 1;
    private static final int DOUBLE = 3;
    private static final int DECIMAL = 4;
    private static final int FALSE = 5;
    private static final int TRUE = 6;
    private static final int INSTANT = 7;
    private static final int BYTES = 8;
    private static final int LIST = 9;

    private ValueCodec() {}

    static void write(ByteWriter out, String attribute, @Nullable Object value, int nesting) {
        if (value instanceof String text) {
            AttributeCodec.checkSize(out.size() + (long) text.length());
            out.writeByte(TEXT);
            out.writeText(text);
        } else if (value instanceof Long
                || value instanceof Integer
                || value instanceof Short
                || value instanceof Byte) {
            out.writeByte(LONG);
            out.writeLong(((Number) value).longValue());
        } else if (value instanceof Double || value instanceof Float) {
            out.writeByte(DOUBLE);
            out.writeLong(Double.doubleToRawLongBits(((Number) value).doubleValue()));
        } else if (value instanceof Boolean truth) {
            out.writeByte(truth ? TRUE : FALSE);
        } else if (value instanceof byte[] bytes) {
            AttributeCodec.checkSize(out.size() + (long) bytes.length);
            out.writeByte(BYTES);
            out.writeSized(bytes);
        } else if (value instanceof BigDecimal decimal) {
            out.writeByte(DECIMAL);
            out.writeInt(decimal.scale());
            out.writeSized(decimal.unscaledValue().toByteArray());
        } else if (value instanceof BigInteger integer) {
            write(out, attribute, new BigDecimal(integer), nesting);
        } else if (value instanceof Instant instant) {
            out.writeByte(INSTANT);
            out.writeLong(instant.getEpochSecond());
            out.writeInt(instant.getNano());
        } else if (value instanceof List<?> list) {
            writeList(out, attribute, list, nesting);
        } else {
            throw new IllegalArgumentException("attribute '" + attribute + "' cannot hold "
                    + (value == null ? "null" : "a " + value.getClass().getName())
                    + ": use text, a number, a boolean, an Instant, bytes or a list of them");
        }
        AttributeCodec.checkSize(out.size());
    }

    static Object read(ByteReader in, int nesting) {
        int tag = in.readByte();
        return switch (tag) {
            case TEXT -> in.readText();
            case LONG -> in.readLong();
            case DOUBLE -> Double.longBitsToDouble(in.readLong());
            case FALSE -> false;
            case TRUE -> true;
            case BYTES -> in.readSized();
            case DECIMAL -> readDecimal(in);
            case INSTANT -> ByteReader.instant(in.readLong(), in.readInt());
            case LIST -> readList(in, nesting);
            default -> throw unknownTag(tag);
        };
    }

    static void skip(ByteReader in) {
        // Counting what is left to skip keeps this free of recursion, so that the reader stays off the heap.
        for (long left = 1; left > 0; left--) {
            int tag = in.readByte();
            switch (tag) {
                case TEXT, BYTES -> in.skip(in.readLength());
                case LONG, DOUBLE -> in.skip(Long.BYTES);
                case FALSE, TRUE -> {}
                case DECIMAL -> {
                    in.skip(Integer.BYTES);
                    in.skip(in.readLength());
                }
                case INSTANT -> in.skip(Long.BYTES + Integer.BYTES);
                case LIST -> left += in.readLength();
                default -> throw unknownTag(tag);
            }
        }
    }

    private static void writeList(ByteWriter out, String attribute, List<?> list, int nesting) {
        if (nesting == Tree.MAX_LIST_NESTING) {
            throw new IllegalArgumentException(
                    "attribute '" + attribute + "' nests lists more than " + Tree.MAX_LIST_NESTING + " deep");
        }
        // One copy, so that the count and the items agree even if the caller's list is changing.
        Object[] items = list.toArray();
        out.writeByte(LIST);
        out.writeLength(items.length);
        for (Object item : items) {
            write(out, attribute, item, nesting + 1);
        }
    }

    private static List<Object> readList(ByteReader in, int nesting) {
        if (nesting == Tree.MAX_LIST_NESTING) {
            throw new IllegalArgumentException("lists are nested too deeply");
        }
        List<Object> items = new ArrayList<>();
        for (int left = in.readLength(); left > 0; left--) {
            items.add(read(in, nesting + 1));
        }
        return Collections.unmodifiableList(items);
    }

    private static BigDecimal readDecimal(ByteReader in) {
        int scale = in.readInt();
        return new BigDecimal(new BigInteger(in.readSized()), scale);
    }

    private static IllegalArgumentException unknownTag(int tag) {
        return new IllegalArgumentException("unknown type of value: " + tag);
    }
}
