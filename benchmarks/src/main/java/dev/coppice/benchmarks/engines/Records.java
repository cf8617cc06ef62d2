package dev.coppice.benchmarks.engines;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Keys and values as the engines that know only bytes hold them. */
final class Records {
    static final List<String> FIELD_NAMES =
            IntStream.range(0, Engine.FIELDS).mapToObj(field -> "field" + field).toList();

    private static final List<String> NAMES =
            IntStream.range(0, Engine.ACCOUNTS).mapToObj(Records::spell).toList();
    private static final List<byte[]> KEYS =
            NAMES.stream().map(name -> name.getBytes(UTF_8)).toList();

    private Records() {}

    static String name(int key) {
        return key < Engine.ACCOUNTS ? NAMES.get(key) : spell(key);
    }

    static byte[] key(int key) {
        return key < Engine.ACCOUNTS ? KEYS.get(key) : spell(key).getBytes(UTF_8);
    }

    /** Random after the balance, so that no engine gains by compressing it. */
    static byte[] fresh(boolean account) {
        return ByteBuffer.wrap(random(account ? Engine.ACCOUNT_BYTES : Engine.FIELDS * Engine.FIELD_BYTES))
                .putLong(0)
                .array();
    }

    static byte[] random(int length) {
        byte[] bytes = new byte[length];
        ThreadLocalRandom.current().nextBytes(bytes);
        return bytes;
    }

    static long balanceOf(byte @Nullable [] account) {
        return ByteBuffer.wrap(Objects.requireNonNull(account)).getLong();
    }

    static byte[] credited(byte @Nullable [] account, long amount) {
        return ByteBuffer.wrap(Objects.requireNonNull(account).clone())
                .putLong(balanceOf(account) + amount)
                .array();
    }

    /** Takes a record apart, since YCSB reads it as named fields. */
    static Map<String, byte[]> fieldsOf(byte[] record) {
        Map<String, byte[]> fields = new LinkedHashMap<>();
        for (int field = 0; field < Engine.FIELDS; field++) {
            int start = field * Engine.FIELD_BYTES;
            fields.put(FIELD_NAMES.get(field), Arrays.copyOfRange(record, start, start + Engine.FIELD_BYTES));
        }
        return fields;
    }

    static byte[] withField(byte[] record, int field, byte[] value) {
        return ByteBuffer.wrap(record.clone())
                .put(field * Engine.FIELD_BYTES, value)
                .array();
    }

    /** Hashed, as YCSB's keys are, so that insertions land all over. */
    private static String spell(int key) {
        return "user" + Long.toUnsignedString(key * 0x9E3779B97F4A7C15L);
    }
}
