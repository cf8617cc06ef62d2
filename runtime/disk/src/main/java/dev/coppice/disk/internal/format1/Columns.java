package dev.coppice.disk.internal.format1;

/**
 * Reads the columns of a SQLite record, from first to last. A record is a header, which gives its own length and then a
 * <em>serial type</em> for each column, followed by the values.
 */
final class Columns {
    /** The bytes that an integer takes, for the serial types 1 to 6. */
    private static final int[] INTEGER_WIDTHS = {1, 2, 3, 4, 6, 8};

    private static final int CONSTANT_ZERO = 8;
    private static final int CONSTANT_ONE = 9;

    /** From here on, even types are blobs and odd ones text, with one more byte at each step of two. */
    private static final int EMPTY_BLOB = 12;

    private final Fields types;
    private final Fields values;

    Columns(byte[] record) throws Malformed {
        values = new Fields(record, 0, record.length);
        long headerLength = values.varint();
        int firstType = values.skip(headerLength - values.position());
        types = new Fields(record, firstType, values.position());
    }

    long nextInteger() throws Malformed {
        long type = types.varint();
        if (type == CONSTANT_ZERO || type == CONSTANT_ONE) {
            return type - CONSTANT_ZERO;
        }
        if (type < 1 || type > INTEGER_WIDTHS.length) {
            throw new Malformed("a column that should be an integer has the type " + type);
        }
        return values.signed(INTEGER_WIDTHS[(int) type - 1]);
    }

    /** Returns a blob, or the bytes of a text. */
    byte[] nextBytes() throws Malformed {
        long type = types.varint();
        if (type < EMPTY_BLOB) {
            throw new Malformed("a column that should be bytes has the type " + type);
        }
        return values.bytes((type - EMPTY_BLOB) / 2);
    }
}
