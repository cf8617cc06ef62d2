package dev.coppice.benchmarks.engines;

import static dev.coppice.benchmarks.engines.Shape.ACCOUNT;
import static dev.coppice.benchmarks.engines.Shape.FIELDS;

import java.io.IOException;
import java.util.Map;
import java.util.function.Consumer;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompressionType;
import org.rocksdb.FlushOptions;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Snapshot;
import org.rocksdb.Transaction;
import org.rocksdb.TransactionDB;
import org.rocksdb.TransactionDBOptions;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/**
 * A TransactionDB with a Bloom filter, LZ4 and, where commits are synced, recycled log files. Each thread reuses its
 * transaction object.
 */
final class RocksEngine implements Engine {
    private static final int RECYCLED_LOGS = 2;
    private static final int RECYCLED_LOG_BYTES = 16 << 20;

    private final TransactionDB db;
    private final WriteOptions writing;
    private final ReadOptions reading;

    @SuppressWarnings("ThreadLocalUsage") // One engine at a time is open in a JVM.
    private final ThreadLocal<Transaction> reused;

    RocksEngine(Setup setup) throws RocksDBException {
        RocksDB.loadLibrary();
        boolean synced = setup.durability() == Durability.SYNCED;
        Options options = new Options()
                .setCreateIfMissing(true)
                .setCompressionType(CompressionType.LZ4_COMPRESSION)
                .setRecycleLogFileNum(synced ? RECYCLED_LOGS : 0)
                .setWriteBufferSize(
                        synced ? RECYCLED_LOG_BYTES : Math.min(64 << 20, Math.max(32 << 20, setup.cacheBytes())))
                .setTableFormatConfig(new BlockBasedTableConfig()
                        .setBlockCache(new LRUCache(setup.cacheBytes()))
                        .setFilterPolicy(new BloomFilter(10)));
        db = TransactionDB.open(
                options,
                new TransactionDBOptions().setTransactionLockTimeout(60_000),
                setup.folder().toString());
        writing = new WriteOptions().setSync(synced);
        reading = new ReadOptions();
        reused = ThreadLocal.withInitial(() -> db.beginTransaction(writing));
        if (synced) {
            fillLogsForRecycling();
        }
    }

    /** A batch is atomic too, and faster than a transaction that only writes. */
    @Override
    public void insert(int[] ids, Shape shape) throws RocksDBException {
        try (WriteBatch batch = new WriteBatch()) {
            for (int id : ids) {
                batch.put(shape.key(id), shape.freshBytes());
            }
            db.write(writing, batch);
        }
    }

    @Override
    public long balance(int account) throws RocksDBException {
        return Records.balanceOf(db.get(reading, ACCOUNT.key(account)));
    }

    @Override
    public long sumOfBalances(int[] accounts) throws RocksDBException {
        Snapshot snapshot = db.getSnapshot();
        try (ReadOptions atSnapshot = new ReadOptions().setSnapshot(snapshot)) {
            long sum = 0;
            for (int account : accounts) {
                sum += Records.balanceOf(db.get(atSnapshot, ACCOUNT.key(account)));
            }
            return sum;
        } finally {
            db.releaseSnapshot(snapshot);
        }
    }

    @Override
    public long totalBalance(int accounts) {
        try (RocksIterator cursor = db.newIterator(reading)) {
            long total = 0;
            for (cursor.seekToFirst(); cursor.isValid(); cursor.next()) {
                total += Records.balanceOf(cursor.value());
            }
            return total;
        }
    }

    @Override
    public void transfer(int lower, int higher, long amount) throws RocksDBException {
        Transaction tx = begin();
        credit(tx, ACCOUNT.key(lower), -amount);
        credit(tx, ACCOUNT.key(higher), amount);
        tx.commit();
    }

    @Override
    public Map<String, ?> readRecord(int id) throws RocksDBException {
        return Records.fieldsOf(db.get(reading, FIELDS.key(id)));
    }

    @Override
    public void updateField(int id, int field, byte[] value) throws RocksDBException {
        byte[] key = FIELDS.key(id);
        Transaction tx = begin();
        tx.put(key, Records.withField(tx.getForUpdate(reading, key, true), field, value));
        tx.commit();
    }

    @Override
    public int scan(int first, int count, Consumer<Map<String, ?>> records) {
        try (RocksIterator cursor = db.newIterator(reading)) {
            int found = 0;
            for (cursor.seek(FIELDS.key(first)); found < count && cursor.isValid(); cursor.next(), found++) {
                records.accept(Records.fieldsOf(cursor.value()));
            }
            return found;
        }
    }

    @Override
    public void close() throws IOException {
        try (db) {
            flush();
        } catch (RocksDBException failure) {
            throw new IOException(failure);
        }
    }

    private void credit(Transaction tx, byte[] account, long amount) throws RocksDBException {
        tx.put(account, Records.credited(tx.getForUpdate(reading, account, true), amount));
    }

    private Transaction begin() {
        return db.beginTransaction(writing, reused.get());
    }

    /**
     * A sync is cheap only in a file that has been written before. A database that has run for a while has such files, and
     * a short benchmark would never get that far.
     */
    private void fillLogsForRecycling() throws RocksDBException {
        byte[] key = {0};
        for (int log = 0; log < RECYCLED_LOGS; log++) {
            try (WriteBatch batch = new WriteBatch()) {
                batch.putLogData(new byte[RECYCLED_LOG_BYTES]);
                batch.delete(key);
                db.write(writing, batch);
            }
            flush();
        }
    }

    private void flush() throws RocksDBException {
        try (FlushOptions waiting = new FlushOptions().setWaitForFlush(true)) {
            db.flush(waiting);
        }
    }
}
