package dev.coppice.benchmarks.engines;

import static dev.coppice.benchmarks.engines.Shape.ACCOUNT;

import jakarta.transaction.TransactionManager;
import java.util.stream.IntStream;
import org.infinispan.AdvancedCache;
import org.infinispan.configuration.cache.ConfigurationBuilder;
import org.infinispan.configuration.global.GlobalConfigurationBuilder;
import org.infinispan.context.Flag;
import org.infinispan.manager.DefaultCacheManager;
import org.infinispan.transaction.LockingMode;
import org.infinispan.transaction.TransactionMode;

/** A local, transactional cache with pessimistic locks, enlisted as a synchronization, which is its faster way. */
final class InfinispanEngine implements Engine {
    private final DefaultCacheManager manager = new DefaultCacheManager(
            new GlobalConfigurationBuilder().nonClusteredDefault().build());
    private final AdvancedCache<String, byte[]> cache;
    private final AdvancedCache<String, byte[]> locking;
    private final AdvancedCache<String, byte[]> writing;
    private final TransactionManager transactions;

    InfinispanEngine() {
        ConfigurationBuilder configuration = new ConfigurationBuilder();
        configuration
                .transaction()
                .transactionMode(TransactionMode.TRANSACTIONAL)
                .lockingMode(LockingMode.PESSIMISTIC)
                .useSynchronization(true)
                .notifications(false);
        manager.defineConfiguration("accounts", configuration.build());
        cache = manager.<String, byte[]>getCache("accounts").getAdvancedCache();
        locking = cache.withFlags(Flag.FORCE_WRITE_LOCK);
        writing = cache.withFlags(Flag.IGNORE_RETURN_VALUES);
        transactions = cache.getTransactionManager();
    }

    @Override
    public boolean isPersistent() {
        return false;
    }

    @Override
    public void insert(int[] ids, Shape shape) {
        IntStream.of(ids).forEach(id -> writing.put(shape.name(id), shape.freshBytes()));
    }

    @Override
    public long balance(int account) {
        return Records.balanceOf(cache.get(ACCOUNT.name(account)));
    }

    @Override
    public long sumOfBalances(int[] accounts) throws Exception {
        transactions.begin();
        long sum = 0;
        for (int account : accounts) {
            sum += balance(account);
        }
        transactions.commit();
        return sum;
    }

    @Override
    public void transfer(int lower, int higher, long amount) throws Exception {
        String from = ACCOUNT.name(lower);
        String to = ACCOUNT.name(higher);
        transactions.begin();
        writing.put(from, Records.credited(locking.get(from), -amount));
        writing.put(to, Records.credited(locking.get(to), amount));
        transactions.commit();
    }

    @Override
    public void close() {
        manager.stop();
    }
}
