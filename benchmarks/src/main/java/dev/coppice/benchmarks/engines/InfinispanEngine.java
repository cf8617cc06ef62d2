package dev.coppice.benchmarks.engines;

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
    public void insert(int first, int end, boolean accounts) {
        IntStream.range(first, end).forEach(key -> writing.put(Records.name(key), Records.fresh(accounts)));
    }

    @Override
    public long balance(int account) {
        return Records.balanceOf(cache.get(Records.name(account)));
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
        transactions.begin();
        writing.put(Records.name(lower), Records.credited(locking.get(Records.name(lower)), -amount));
        writing.put(Records.name(higher), Records.credited(locking.get(Records.name(higher)), amount));
        transactions.commit();
    }

    @Override
    public void close() {
        manager.stop();
    }
}
