package dev.coppice.benchmarks.engines;

import static dev.coppice.benchmarks.engines.Shape.ACCOUNT;

import com.sleepycat.je.Database;
import com.sleepycat.je.DatabaseConfig;
import com.sleepycat.je.DatabaseEntry;
import com.sleepycat.je.Environment;
import com.sleepycat.je.EnvironmentConfig;
import com.sleepycat.je.LockMode;
import com.sleepycat.je.Transaction;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Berkeley DB Java Edition, transactional. */
final class BerkeleyEngine implements Engine {
    private final Environment environment;
    private final Database db;

    BerkeleyEngine(Setup setup) {
        EnvironmentConfig config = new EnvironmentConfig()
                .setAllowCreate(true)
                .setTransactional(true)
                .setLockTimeout(60, TimeUnit.SECONDS);
        config.setCacheSize(setup.cacheBytes());
        config.setConfigParam(EnvironmentConfig.FREE_DISK, "0");
        config.setDurability(
                setup.durability() == Durability.SYNCED
                        ? com.sleepycat.je.Durability.COMMIT_SYNC
                        : com.sleepycat.je.Durability.COMMIT_WRITE_NO_SYNC);
        environment = new Environment(setup.folder().toFile(), config);
        db = environment.openDatabase(
                null, "records", new DatabaseConfig().setAllowCreate(true).setTransactional(true));
    }

    @Override
    public void insert(int[] ids, Shape shape) {
        Transaction tx = environment.beginTransaction(null, null);
        IntStream.of(ids)
                .forEach(id -> db.put(tx, new DatabaseEntry(shape.key(id)), new DatabaseEntry(shape.freshBytes())));
        tx.commit();
    }

    @Override
    public long balance(int account) {
        return Records.balanceOf(get(null, keyOf(account), LockMode.DEFAULT));
    }

    @Override
    public long sumOfBalances(int[] accounts) {
        Transaction tx = environment.beginTransaction(null, null);
        long sum = Arrays.stream(accounts)
                .mapToLong(account -> Records.balanceOf(get(tx, keyOf(account), LockMode.DEFAULT)))
                .sum();
        tx.commit();
        return sum;
    }

    @Override
    public void transfer(int lower, int higher, long amount) {
        Transaction tx = environment.beginTransaction(null, null);
        credit(tx, keyOf(lower), -amount);
        credit(tx, keyOf(higher), amount);
        tx.commit();
    }

    @Override
    public void close() {
        db.close();
        environment.close();
    }

    private byte[] get(@Nullable Transaction tx, DatabaseEntry key, LockMode mode) {
        DatabaseEntry value = new DatabaseEntry();
        db.get(tx, key, value, mode);
        return value.getData();
    }

    private void credit(Transaction tx, DatabaseEntry account, long amount) {
        db.put(tx, account, new DatabaseEntry(Records.credited(get(tx, account, LockMode.RMW), amount)));
    }

    private static DatabaseEntry keyOf(int account) {
        return new DatabaseEntry(ACCOUNT.key(account));
    }
}
