package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.store.Isolation;
import dev.coppice.store.TransactionEndedException;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.lifecycle.WriteMemory;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** A transaction takes a lock and a resource while another thread ends it. Whichever comes second must release them. */
@JCStressTest
@Outcome(id = "0, 0", expect = ACCEPTABLE)
@Outcome(expect = FORBIDDEN, desc = "a lock or a resource is held for ever")
@State
public class EndingRace {
    private static final LockManager LOCKS = new SwappableLockManager(new PerNodeLocks());

    private final Lifecycle life = new OpenTransactions(new WriteMemory()).join(Isolation.READ_COMMITTED);
    private final AtomicInteger openResources = new AtomicInteger();

    @Actor
    public void user() {
        try {
            write();
            openResources.set(1);
            life.adopt(() -> openResources.set(0));
        } catch (TransactionEndedException killed) {
            // That is the other outcome of the race.
        }
    }

    @Actor
    public void killer() {
        life.end(Ending.imposed("was killed"));
    }

    @Arbiter
    public void held(II_Result held) {
        try (LockOwner next = LOCKS.newOwner("next")) {
            held.r1 = next.tryLock(this) ? 0 : 1;
        }
        held.r2 = openResources.get();
    }

    private void write() {
        life.startWriting();
        try {
            LockOwner owner = LOCKS.newOwner("user");
            life.adopt(owner);
            owner.lock(this);
        } finally {
            life.stopWriting(1);
        }
    }
}
