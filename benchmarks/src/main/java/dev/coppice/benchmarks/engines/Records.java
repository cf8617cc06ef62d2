package dev.coppice.benchmarks.engines;

import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The contents of records, and how the engines that know only bytes read and change them. */
public final class Records {
    public static final long OPENING_BALANCE = 1000;
    public static final int FIELDS = 10;
    public static final int FIELD_BYTES = 100;

    static final int NOTE_BYTES = 92;
    static final List<String> FIELD_NAMES =
            IntStream.range(0, FIELDS).mapToObj(field -> "field" + field).toList();

    /** Chosen so that LZ4 shrinks a block of accounts by about two fifths. */
    private static final int VOCABULARY = 100;

    private static final String TEXT = madeUpText(2 << 20);

    private Records() {}

    public static byte[] random(int length) {
        byte[] bytes = new byte[length];
        ThreadLocalRandom.current().nextBytes(bytes);
        return bytes;
    }

    static String note() {
        int start = ThreadLocalRandom.current().nextInt(TEXT.length() - NOTE_BYTES);
        return TEXT.substring(start, start + NOTE_BYTES);
    }

    static long balanceOf(byte @Nullable [] account) {
        return ByteBuffer.wrap(Objects.requireNonNull(account)).getLong();
    }

    static byte[] credited(byte @Nullable [] account, long amount) {
        return ByteBuffer.wrap(Objects.requireNonNull(account).clone())
                .putLong(balanceOf(account) + amount)
                .array();
    }

    static Map<String, byte[]> fieldsOf(byte[] record) {
        return fieldsOf(ByteBuffer.wrap(record));
    }

    /** Takes a record apart, since YCSB reads it as named fields. */
    static Map<String, byte[]> fieldsOf(ByteBuffer record) {
        Map<String, byte[]> fields = new LinkedHashMap<>();
        for (int field = 0; field < FIELDS; field++) {
            byte[] value = new byte[FIELD_BYTES];
            record.get(field * FIELD_BYTES, value);
            fields.put(FIELD_NAMES.get(field), value);
        }
        return fields;
    }

    static byte[] withField(byte[] record, int field, byte[] value) {
        return ByteBuffer.wrap(record.clone()).put(field * FIELD_BYTES, value).array();
    }

    private static String madeUpText(int length) {
        Random random = new Random(1);
        List<String> words = IntStream.range(0, VOCABULARY)
                .mapToObj(word -> random.ints(3L + random.nextInt(7), 'a', 'z' + 1)
                        .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                        .toString())
                .toList();
        StringBuilder text = new StringBuilder();
        while (text.length() < length) {
            text.append(words.get(random.nextInt(VOCABULARY))).append(' ');
        }
        return text.toString();
    }
}
