package dev.coppice.benchmarks.engines;

import dev.coppice.storage.Durability;
import java.util.function.Consumer;
import org.openjdk.jmh.annotations.Setup;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompressionType;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Transaction;
import org.rocksdb.TransactionDB;
import org.rocksdb.TransactionDBOptions;
import org.rocksdb.WriteOptions;

/** A TransactionDB with a Bloom filter and no compression. Each thread reuses its transaction object. */
final class RocksEngine implements Engine {
    private final TransactionDB db;
    private final WriteOptions writing;
    private final ReadOptions reading;

    @SuppressWarnings("ThreadLocalUsage") // One engine lives in a JVM.
    private final ThreadLocal<Transaction> reused;

    RocksEngine(Setup setup) throws RocksDBException {
        RocksDB.loadLibrary();
        Options options = new Options()
                .setCreateIfMissing(true)
                .setCompressionType(CompressionType.NO_COMPRESSION)
                .setWriteBufferSize(Math.min(64 << 20, setup.cacheBytes()))
                .setTableFormatConfig(new BlockBasedTableConfig()
                        .setBlockCache(new LRUCache(setup.cacheBytes()))
                        .setFilterPolicy(new BloomFilter(10)));
        db = TransactionDB.open(
                options,
                new TransactionDBOptions().setTransactionLockTimeout(60_000),
                setup.folder().toString());
        writing = new WriteOptions().setSync(setup.durability() == Durability.SYNCED);
        reading = new ReadOptions();
        reused = ThreadLocal.withInitial(() -> db.beginTransaction(writing));
    }

    @Override
    public void insert(int first, int end, boolean accounts) throws RocksDBException {
        Transaction tx = begin();
        for (int key = first; key < end; key++) {
            tx.put(Records.key(key), Records.fresh(accounts));
        }
        tx.commit();
    }

    @Override
    public void settle() throws RocksDBException {
        db.compactRange();
    }

    @Override
    public long balance(int account) throws RocksDBException {
        return Records.balanceOf(db.get(reading, Records.key(account)));
    }

    @Override
    public long sumOfBalances(int[] accounts) throws RocksDBException {
        var snapshot = db.getSnapshot();
        try (ReadOptions atSnapshot = new ReadOptions().setSnapshot(snapshot)) {
            long sum = 0;
            for (int account : accounts) {
                sum += Records.balanceOf(db.get(atSnapshot, Records.key(account)));
            }
            return sum;
        } finally {
            db.releaseSnapshot(snapshot);
        }
    }

    @Override
    public void transfer(int lower, int higher, long amount) throws RocksDBException {
        Transaction tx = begin();
        tx.put(Records.key(lower), Records.credited(tx.getForUpdate(reading, Records.key(lower), true), -amount));
        tx.put(Records.key(higher), Records.credited(tx.getForUpdate(reading, Records.key(higher), true), amount));
        tx.commit();
    }

    @Override
    public Object readRecord(int key) throws RocksDBException {
        return Records.fieldsOf(db.get(reading, Records.key(key)));
    }

    @Override
    public void updateField(int key, int field, byte[] value) throws RocksDBException {
        Transaction tx = begin();
        tx.put(Records.key(key), Records.withField(tx.getForUpdate(reading, Records.key(key), true), field, value));
        tx.commit();
    }

    @Override
    public int scan(int first, int count, Consumer<Object> records) {
        try (RocksIterator cursor = db.newIterator(reading)) {
            int found = 0;
            for (cursor.seek(Records.key(first)); found < count && cursor.isValid(); cursor.next(), found++) {
                records.accept(Records.fieldsOf(cursor.value()));
            }
            return found;
        }
    }

    @Override
    public void close() {
        db.close();
    }

    private Transaction begin() {
        return db.beginTransaction(writing, reused.get());
    }
}
