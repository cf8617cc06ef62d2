package dev.coppice.benchmarks.engines;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;

/** A kind of record, as attributes for Coppice and as bytes for the engines that know nothing else. */
public enum Shape {
    /** A balance and 92 bytes of words. */
    ACCOUNT(Long.BYTES + Records.NOTE_BYTES),
    /** YCSB's ten fields of random bytes. */
    FIELDS(Records.FIELDS * Records.FIELD_BYTES),
    /** One value of random bytes. */
    BLOB(2000);

    private final int valueBytes;

    Shape(int valueBytes) {
        this.valueBytes = valueBytes;
    }

    /** What a record takes with its key, and with no overhead. */
    public int plainBytes() {
        return valueBytes + name(1).length();
    }

    /** Accounts sort by their numbers. YCSB hashes its keys, so that its insertions land all over. */
    String name(int id) {
        return this == FIELDS ? "user" + Long.toUnsignedString(id * 0x9E3779B97F4A7C15L) : "k" + (100_000_000 + id);
    }

    byte[] key(int id) {
        return name(id).getBytes(UTF_8);
    }

    byte[] freshBytes() {
        return this == ACCOUNT
                ? ByteBuffer.allocate(valueBytes)
                        .putLong(Records.OPENING_BALANCE)
                        .put(Records.note().getBytes(UTF_8))
                        .array()
                : Records.random(valueBytes);
    }

    Map<String, Object> freshAttributes() {
        Map<String, Object> attributes = new LinkedHashMap<>();
        switch (this) {
            case ACCOUNT -> {
                attributes.put("balance", Records.OPENING_BALANCE);
                attributes.put("note", Records.note());
            }
            case FIELDS ->
                Records.FIELD_NAMES.forEach(name -> attributes.put(name, Records.random(Records.FIELD_BYTES)));
            case BLOB -> attributes.put("content", Records.random(valueBytes));
        }
        return attributes;
    }
}
