package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.lock.internal.StripedLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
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

/** A commit writes two nodes. Whoever sees the first must see the second, and a snapshot sees both or neither. */
@JCStressTest
@Outcome(id = "0, 0", expect = ACCEPTABLE)
@Outcome(expect = FORBIDDEN, desc = "half a commit")
@State
public class CommitPublication {
    private static final Fqn FIRST = Fqn.of("first");
    private static final Fqn SECOND = Fqn.of("second");
    private static final AtomicLong COMMITS = new AtomicLong();
    private static final Store STORE = new MvccStore(
            new MemoryStorage(),
            new Mechanisms(
                    new SwappableLockManager(new StripedLocks()),
                    new SwappableCycleManager(new GlobalCycles()),
                    new SwappablePrefetchService(new PooledPrefetch())),
            StoreSettings.parse(Map.of()));

    static {
        write();
    }

    @Actor
    public void writer() {
        write();
    }

    @Actor
    public void reader(II_Result torn) {
        torn.r1 = STORE.get(FIRST).getLong("n") > STORE.get(SECOND).getLong("n") ? 1 : 0;
        torn.r2 = STORE.read(tx -> tx.get(SECOND).getLong("n") != tx.get(FIRST).getLong("n") ? 1 : 0);
    }

    private static void write() {
        STORE.update(Isolation.READ_COMMITTED, tx -> {
            tx.getForUpdate(FIRST);
            long number = COMMITS.incrementAndGet();
            tx.put(FIRST, "n", number);
            tx.put(SECOND, "n", number);
        });
    }
}
