package dev.coppice.benchmarks.engines;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Consumer;

/** A store of numbered records. Every engine builds its key from the number at each call, as an application would. */
public interface Engine extends AutoCloseable {
    /** What a commit survives. */
    enum Durability {
        MEMORY,
        /** Each commit is handed to the system, and so survives a killed process. */
        LOGGED,
        SYNCED
    }

    record Setup(Durability durability, long cacheBytes, Path folder) {}

    /** Opens an engine. A name such as {@code coppice lock.strategy=striped} carries settings. */
    static Engine open(String name, Setup setup) throws Exception {
        return switch (kindOf(name)) {
            case "coppice" -> new CoppiceEngine(name, setup);
            case "infinispan" -> new InfinispanEngine();
            case "rocksdb" -> new RocksEngine(setup);
            case "lmdb" -> new LmdbEngine(setup);
            case "h2" -> new H2Engine(setup);
            case "je" -> new BerkeleyEngine(setup);
            case "map" -> new MapLimit();
            case "file" -> new FileLimit(setup);
            default -> throw new IllegalArgumentException("there is no engine " + name);
        };
    }

    static String kindOf(String name) {
        return name.split(" ", 2)[0];
    }

    /** Says whether the records are still there after closing. */
    default boolean isPersistent() {
        return true;
    }

    /** Stores fresh records in one transaction. */
    void insert(int[] ids, Shape shape) throws Exception;

    long balance(int account) throws Exception;

    /** Reads the accounts in one transaction. */
    long sumOfBalances(int[] accounts) throws Exception;

    /** Reads all accounts, with a scan if the engine has one. */
    default long totalBalance(int accounts) throws Exception {
        long total = 0;
        for (int account = 0; account < accounts; account++) {
            total += balance(account);
        }
        return total;
    }

    /** Reads and writes the lower account and then the higher, in one serializable transaction. */
    void transfer(int lower, int higher, long amount) throws Exception;

    /** Returns all fields of one of YCSB's records. */
    default Map<String, ?> readRecord(int id) throws Exception {
        throw new UnsupportedOperationException();
    }

    default void updateField(int id, int field, byte[] value) throws Exception {
        throw new UnsupportedOperationException();
    }

    /** Hands over all fields of that many records in the order of their keys, and returns how many there were. */
    default int scan(int first, int count, Consumer<Map<String, ?>> records) throws Exception {
        throw new UnsupportedOperationException();
    }

    /** Makes everything durable, in the engine's main files. */
    @Override
    void close() throws IOException;
}
