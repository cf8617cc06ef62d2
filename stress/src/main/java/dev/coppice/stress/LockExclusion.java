package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.lock.LockOwner;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.StripedLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** Two owners count under one lock, while one of them also swaps the strategy. So both strategies, and the swap, are met. */
@JCStressTest
@Outcome(
        id = {"1, 2", "2, 1"},
        expect = ACCEPTABLE)
@Outcome(expect = FORBIDDEN, desc = "two holders, or a write that the next holder did not see")
@State
public class LockExclusion {
    private static final SwappableLockManager LOCKS = new SwappableLockManager(new StripedLocks(4));
    private static final AtomicInteger RACES = new AtomicInteger();

    static {
        LOCKS.strategies().offer(new PerNodeLocks());
    }

    private final boolean swaps = RACES.incrementAndGet() % 16 == 0;
    private int count;

    @Actor
    public void one(II_Result counts) {
        counts.r1 = increment();
    }

    @Actor
    public void other(II_Result counts) {
        if (swaps) {
            LOCKS.strategies()
                    .select(
                            LOCKS.strategies().name().equals(StripedLocks.NAME)
                                    ? PerNodeLocks.NAME
                                    : StripedLocks.NAME);
        }
        counts.r2 = increment();
    }

    private int increment() {
        try (LockOwner owner = LOCKS.newOwner("actor")) {
            owner.lock(this);
            return ++count;
        }
    }
}
