package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.StoreSettings;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/**
 * Two serializable transactions increment one node, and each then reads it. They rely on a version's flag that says it is the
 * newest, while a tiny cache keeps evicting and reloading it. No increment may be lost, and no read may be older than a commit
 * that came before it.
 */
@JCStressTest
@Outcome(id = "0, 0", expect = ACCEPTABLE)
@Outcome(expect = FORBIDDEN, desc = "a stale version was taken for the newest")
@State
public class CacheEviction {
    private static final Fqn COUNTER = Fqn.of("counter");
    private static final AtomicLong FINISHED = new AtomicLong();

    private static final Store STORE = new MvccStore(
            new MemoryStorage(),
            new Mechanisms(
                    new SwappableLockManager(new PerNodeLocks(1)),
                    new SwappableCycleManager(new GlobalCycles()),
                    new SwappablePrefetchService(new PooledPrefetch())),
            StoreSettings.parse(Map.of("cache.heap", "600", "historyLimit", "4m")));

    static {
        STORE.put(COUNTER, "n", 0);
    }

    @Actor
    public void first(II_Result stale) {
        stale.r1 = incrementAndRead();
    }

    @Actor
    public void second(II_Result stale) {
        stale.r2 = incrementAndRead();
    }

    private static int incrementAndRead() {
        STORE.update(tx -> tx.put(COUNTER, "n", tx.get(COUNTER).getLong("n") + 1));
        long atLeast = FINISHED.incrementAndGet();
        // Looking up other paths makes the cache evict.
        boolean foundAbsent = STORE.get(Fqn.of("absent" + atLeast % 8)).exists();
        return foundAbsent || STORE.get(COUNTER).getLong("n") < atLeast ? 1 : 0;
    }
}
