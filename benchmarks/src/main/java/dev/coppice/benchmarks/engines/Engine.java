package dev.coppice.benchmarks.engines;

import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * A store of numbered records. Accounts take 100 bytes and start with a balance; YCSB's records have ten fields of 100
 * bytes. Keys are made beforehand, in the form that each engine likes.
 */
public interface Engine extends AutoCloseable {
    int ACCOUNTS = 100_000;
    int ACCOUNT_BYTES = 100;
    int FIELDS = 10;
    int FIELD_BYTES = 100;

    enum Durability {
        MEMORY,
        /** Each commit is handed to the system, and so survives a killed process. */
        LOGGED,
        SYNCED
    }

    record Setup(Durability durability, long cacheBytes, Path folder) {}

    /** A name such as {@code coppice lock.strategy=per-node} carries settings. */
    static Engine open(String name, Setup setup) throws Exception {
        return switch (name.split(" ", 2)[0]) {
            case "coppice" -> new CoppiceEngine(name, setup);
            case "infinispan" -> new InfinispanEngine();
            case "rocksdb" -> new RocksEngine(setup);
            case "h2" -> new H2Engine(setup);
            case "je" -> new BerkeleyEngine(setup);
            case "map" -> new MapLimit();
            case "file" -> new FileLimit(setup);
            default -> throw new IllegalArgumentException("there is no engine " + name);
        };
    }

    /** Stores empty accounts or fresh records under the keys from {@code first} up to but without {@code end}. */
    void insert(int first, int end, boolean accounts) throws Exception;

    /** Finishes the work that loading has left for the background. */
    default void settle() throws Exception {}

    long balance(int account) throws Exception;

    /** In one transaction. */
    long sumOfBalances(int[] accounts) throws Exception;

    /** In one transaction: locks, reads and writes the lower account and then the higher. */
    void transfer(int lower, int higher, long amount) throws Exception;

    /** Returns all fields. */
    default Object readRecord(int key) throws Exception {
        throw new UnsupportedOperationException();
    }

    default void updateField(int key, int field, byte[] value) throws Exception {
        throw new UnsupportedOperationException();
    }

    /** Hands over all fields of that many records in the order of their keys, and returns how many there were. */
    default int scan(int first, int count, Consumer<Object> records) throws Exception {
        throw new UnsupportedOperationException();
    }

    @Override
    void close() throws IOException;
}
